#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <typeinfo>
#include <unordered_set>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include <greybox/core/model_error.hpp>
#include <greybox/core/period.hpp>
#include <greybox/proxy/detail/dependencies.hpp>
#include <greybox/proxy/detail/driver.hpp>
#include <greybox/proxy/detail/port_list.hpp>
#include <greybox/proxy/detail/snapshot.hpp>
#include <greybox/proxy/detail/stepping.hpp>
#include <greybox/proxy/model.hpp>
#include <greybox/proxy/statistics.hpp>

namespace greybox::detail {

/// With `either`, the model's `white()` tells at run time.
enum class Colour : unsigned char { white, black, either };

/// What all the handles to one proxy share, whatever the type of its model.
struct BoxBase {
    BoxBase(std::string box_name, Period step) : name(std::move(box_name)), period(step) {
        if (name.empty()) fail("a model needs a name");
    }

    [[noreturn]] void fail_at(std::uint32_t port, std::string_view problem) const {
        throw ModelError(name, port < ports.size() ? ports[port].name : "", now(), problem);
    }

    [[noreturn]] void fail_here(std::string_view problem) const { fail_at(no_port, problem); }

    [[nodiscard]] Time now() const { return driver != nullptr ? driver->time() : left_at; }

    [[nodiscard]] std::uint32_t find_port(std::string_view wanted,
                                          const std::type_info& type) const {
        std::string known;
        for (std::uint32_t i = 0; i < ports.size(); ++i) {
            if (ports[i].name != wanted) {
                known += fmt::format("{}'{}'", i == 0 ? "" : ", ", ports[i].name);
            } else if (*ports[i].type == type) {
                return i;
            } else {
                fail_at(i, "the port is of another kind or value type than the one asked for");
            }
        }
        fail_here(fmt::format("it has no port '{}'; its ports are: {}", wanted, known));
    }

    void check_port_names() const {
        std::unordered_set<std::string_view> seen;
        for (std::uint32_t i = 0; i < ports.size(); ++i) {
            if (!seen.insert(ports[i].name).second) fail_at(i, "another port has the same name");
        }
    }

    static constexpr std::uint32_t no_port = ~std::uint32_t{0};

    [[nodiscard]] std::size_t sent_count() const { return sent != nullptr ? sent->size() : 0; }

    std::string name;
    std::vector<PortInfo> ports;
    std::size_t model_ports = 0;  // the rest are its step control's
    std::vector<Dependency> dependencies;
    std::vector<Outlet*> outlets;           // by port, while it is in a console
    std::vector<Message*>* sent = nullptr;  // by the present action
    Driver* driver = nullptr;
    const BoxBase* bus = nullptr;  // of a layer's instance; only compared, for a report
    std::uint32_t place = 0;
    std::optional<std::uint32_t> thread;  // that it is pinned to
    bool fixed_step = false;
    bool waits = false;  // its steps are never run ahead of other models
    bool has_run = false;
    Time left_at;  // the time of its console when that was destroyed

    // What each step touches is last, next to the model.
    Period period;
    Statistics statistics;
};

template <Model M, Colour C, StepControl Stepping = PlainStepping>
struct Box : BoxBase {
    using ModelType = M;

    /// Whether it has the code of a white box.
    static constexpr bool white = C != Colour::black;

    /// Whether an attempt at a step may be taken back.
    static constexpr bool retries = Rejects<M> || Stepping::template retries<M, white>;

    /// Whether a step may end before its planned end.
    static constexpr bool locates = Locates<M> || retries;

    Box(std::string box_name, M&& box_model, Period step, Stepping box_stepping = {})
        : BoxBase(std::move(box_name), step),
          model(std::move(box_model)),
          stepping(std::move(box_stepping)) {
        ports = describe_ports(model);
        model_ports = ports.size();
        if constexpr (FeedsThrough<M>) dependencies = find_dependencies(model, ports);
        PortDescriber describe{std::move(ports)};
        stepping.ports(describe);
        ports = std::move(describe.ports);
        check_port_names();
    }

    [[nodiscard]] bool is_white() const {
        if constexpr (C == Colour::either) return model.white();
        return white;
    }

    [[nodiscard]] bool is_locator() const { return locates && is_white(); }

    [[nodiscard]] bool feeds_through() const {
        if constexpr (requires { model.feeds_through(); }) return model.feeds_through();
        return FeedsThrough<M>;
    }

    /// A checkpoint.
    class Saved {
    public:
        explicit Saved(Box& box) : snapshot_(box.model), memory_(box.stepping.memory) {}

        void save(Box& box) {
            snapshot_.save(box.model);
            memory_ = box.stepping.memory;
        }

        void restore(Box& box) const {
            snapshot_.restore(box.model);
            box.stepping.memory = memory_;
            box.bind_outlets();
        }

        [[nodiscard]] const Snapshot<M>& snapshot() const { return snapshot_; }

    private:
        Snapshot<M> snapshot_;
        [[no_unique_address]] typename Stepping::Memory memory_;
    };

    /// Calls `use(port, index)` for the ports of one kind, the step control's too.
    template <PortKind Kind, class Use>
    [[gnu::always_inline]] void for_each(Use&& use) {
        for_all([&]<class P>(P& port, std::uint32_t i) {
            if constexpr (port_kind<P> == Kind) use(port, i);
        });
    }

    template <class Use>
    [[gnu::always_inline]] void for_all(Use&& use) {
        PortVisitor<Use> visit{use};
        visit_ports(model, visit);
        stepping.ports(visit);
    }

    /// After the model may have been built anew.
    void bind_outlets() {
        for_each<PortKind::event_output>([&]<class T>(EventOutput<T>& port, std::uint32_t i) {
            PortAccess::outlet(port) =
                outlets.empty() ? nullptr : static_cast<OutletOf<T>*>(outlets[i]);
        });
    }

    void start(Time now) {
        if constexpr (requires { model.start(now); }) model.start(now);
        if constexpr (FeedsThrough<M>) {
            if (feeds_through()) feed_through(now);
        }
        stepping.start(*this, now);
    }

    void feed_through(Time now) {
        const std::size_t before = sent_count();
        model.feedthrough(now);
        if (sent_count() != before)
            fail("feedthrough() may be called many times, so it cannot send events");
    }

    void stop(Time now) {
        if constexpr (requires { model.stop(now); }) model.stop(now);
    }

    /// Where the step is to end, at the latest at `planned.end`.
    [[gnu::always_inline]] Time plan(Step planned) {
        if constexpr (Announces<M>) {
            const Time announced = model.next_event();
            if (announced <= planned.start) [[unlikely]] {
                fail("next_event() gave {}, which is not in the future; give `never` for no event",
                     announced);
            }
            if (announced < planned.end) planned.end = announced;
        }
        return stepping.plan(*this, planned);
    }

    /// Has the model take the step, or as much of it as it will, and gives the time reached.
    [[gnu::always_inline]] Time attempt(Step step) {
        ++statistics.steps;
        if constexpr (Rejects<M>) {
            const StepResult result = model.step(step);
            if (!result.rejected() && result.time() == step.end) [[likely]] {
                return step.end;
            }
            return revise(step, result);
        } else if constexpr (Locates<M>) {
            return checked(model.step(step), step);
        } else {
            if constexpr (Steps<M>) model.step(step);
            return step.end;
        }
    }

    /// Returns the model to the start of the step.
    void take_back() {
        ++statistics.rollbacks;
        retry_.start->restore(model);
        bind_outlets();
        for (; sent_count() > retry_.sent; sent->pop_back()) Outlet::release(sent->back());
    }

    [[gnu::always_inline]] Time advance(Step step) {
        if constexpr (retries) {
            if (is_white()) mark_start();
        }
        return stepping.advance(*this, step);
    }

    M model;
    [[no_unique_address]] Stepping stepping;

private:
    struct Retry {
        std::optional<Snapshot<M>> start;
        std::size_t sent = 0;
    };
    struct NoRetry {};

    void mark_start() {
        ++statistics.checkpoints;
        retry_.sent = sent_count();
        if (retry_.start) {
            retry_.start->save(model);
        } else {
            retry_.start.emplace(model);
        }
    }

    [[gnu::always_inline]] static Time checked(Time reached, Step step) {
        if (reached <= step.start || reached > step.end) [[unlikely]] {
            fail("step() returned {}; it must be after the step's start, and not after its end",
                 reached);
        }
        return reached;
    }

    [[gnu::noinline]] Time revise(Step step, StepResult result) {
        for (;; ++statistics.steps, result = model.step(step)) {
            if (!result.rejected() && result.time() != step.start)
                return checked(result.time(), step);
            const std::int64_t ticks = (step.end - step.start).ticks();
            if (ticks == 1) fail("it rejects even a step of one tick");
            take_back();
            const bool usable = result.time() > step.start && result.time() < step.end;
            step.end = usable ? result.time() : step.start + Time::from_ticks(ticks / 2);
        }
    }

    [[no_unique_address]] std::conditional_t<retries, Retry, NoRetry> retry_;

public:
    std::unique_ptr<Driver> solo;  // last, because it lets go of the model as it dies
};

}  // namespace greybox::detail
