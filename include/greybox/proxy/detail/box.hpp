#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <typeinfo>
#include <unordered_set>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include <greybox/core/model_error.hpp>
#include <greybox/core/period.hpp>
#include <greybox/proxy/detail/driver.hpp>
#include <greybox/proxy/detail/port_list.hpp>
#include <greybox/proxy/detail/snapshot.hpp>
#include <greybox/proxy/model.hpp>
#include <greybox/proxy/statistics.hpp>

namespace greybox::detail {

enum class Colour : unsigned char { white, black };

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

    std::string name;

    std::vector<PortInfo> ports;
    Driver* driver = nullptr;
    std::uint32_t place = 0;
    bool fixed_step = false;
    bool has_run = false;
    Time left_at;  // the time of its console when that was destroyed

    // What each step touches is last, next to the model.
    Period period;
    Statistics statistics;
};

/// Steps a model as it is asked to. Step controls stand in its place and have its members, and
/// whatever they remember is saved and restored with the model.
struct PlainStepping {
    /// Whether a step may end before its planned end.
    template <class M>
    static constexpr bool locates = Locates<M>;

    /// Called when the model's state was set by something other than a step.
    template <class M>
    void restart(M& /*model*/, Time /*now*/) {}

    /// Where the step that `planned` describes is to end.
    template <class M>
    Time plan(M& /*model*/, Step planned) {
        return planned.end;
    }

    /// Covers the step or a first part of it, and returns the time reached.
    template <class Box>
    [[gnu::always_inline]] Time advance(Box& box, Step step) {
        return box.attempt(step);
    }
};

template <Model M, Colour C, class Stepping = PlainStepping>
struct Box : BoxBase {
    using ModelType = M;
    static constexpr bool white = C == Colour::white;
    static constexpr bool locates = Stepping::template locates<M>;

    Box(std::string box_name, M&& box_model, Period step, Stepping box_stepping = {})
        : BoxBase(std::move(box_name), step),
          model(std::move(box_model)),
          stepping(std::move(box_stepping)) {
        ports = describe_ports(model);
        check_port_names();
    }

    /// A checkpoint.
    class Saved {
    public:
        explicit Saved(Box& box) : snapshot_(box.model), stepping_(box.stepping) {}

        void save(Box& box) {
            snapshot_.save(box.model);
            overwrite(stepping_, box.stepping);
        }

        void restore(Box& box) const {
            snapshot_.restore(box.model);
            overwrite(box.stepping, stepping_);
        }

        [[nodiscard]] const Snapshot<M>& snapshot() const { return snapshot_; }

    private:
        Snapshot<M> snapshot_;
        [[no_unique_address]] Stepping stepping_;
    };

    void start(Time now) {
        if constexpr (requires { model.start(now); }) model.start(now);
        stepping.restart(model, now);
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
        return stepping.plan(model, planned);
    }

    /// One call of the model's `step`.
    [[gnu::always_inline]] Time attempt(Step step) {
        ++statistics.steps;
        if constexpr (Locates<M>) {
            const Time reached = model.step(step);
            if (reached <= step.start || reached > step.end) [[unlikely]] {
                fail("step() returned {}; it must be after the step's start, and not after its end",
                     reached);
            }
            return reached;
        } else {
            if constexpr (Steps<M>) model.step(step);
            return step.end;
        }
    }

    [[gnu::always_inline]] Time advance(Step step) { return stepping.advance(*this, step); }

    /// Covers the whole of a step that an event has cut, whatever the model locates on the way.
    void cover(Step step) {
        while (step.start < step.end) step.start = advance(step);
    }

    M model;
    [[no_unique_address]] Stepping stepping;
    std::unique_ptr<Driver> solo;  // last, because it lets go of the model as it dies
};

}  // namespace greybox::detail
