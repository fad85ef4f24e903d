#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include <greybox/core/model_error.hpp>
#include <greybox/devs/detail/kernel.hpp>

namespace greybox::devs::detail {

/// A kernel with what surrounds it: its wiring, observers, the tracer, checkpoints, and the names
/// in errors.
class Engine {
public:
    using Run = void (*)(Kernel&, Time);

    /// The state between two rounds.
    struct Checkpoint {
        Time now;
        std::uint64_t rounds = 0;
        std::vector<Atom> atoms;
        std::vector<std::shared_ptr<void>> models;
    };

    Engine(Wiring wiring, std::vector<const Functions*> known, Run run)
        : Engine(wiring.read(), wiring, std::move(known), run) {}

    [[nodiscard]] Time time() const { return kernel_.now; }
    [[nodiscard]] Time next_time() const { return kernel_.next_time(); }
    [[nodiscard]] std::size_t size() const { return kernel_.size(); }

    void start(Time now) {
        guarded([&] { kernel_.start(now); });
    }

    /// The first half of the next round, if there is one.
    void send() {
        guarded([&] {
            if (next_time() != never) kernel_.send();
        });
    }

    /// The rest of the next round. False if there is none.
    bool advance() {
        const bool any = next_time() != never;
        guarded([&] {
            if (any) complete();
        });
        return any;
    }

    void run_until(Time end) {
        if (end < time()) fail("the simulator is at {}, and cannot run back to {}", time(), end);
        const Time last = std::min(end, Time::from_ticks(never.ticks() - 1));
        guarded([&] {
            stopping_ = false;
            while (next_time() <= last && !stopping_) {
                if (!kernel_.half_done() && !kernel_.classic() && !tracer_) run_(kernel_, last);
                if (next_time() <= last) complete();
            }
            if (!stopping_ && end != never) kernel_.move_to(end);
        });
    }

    /// Makes `run_until` return after the present round.
    void pause() { stopping_ = busy_; }

    template <class T, class U>
    void inject(Time when, const In<T>& port, U&& value) {
        require_idle();
        if (when < time() || when > next_time() || when == never) {
            fail(
                "a message cannot be injected at {}: the simulator is at {}, and its next event is "
                "at {}",
                when, time(), next_time());
        }
        const Wiring::Entry entry = wiring_.entry(Access::bag(port));
        guarded([&] {
            kernel_.move_to(when);
            kernel_.open_for_input();
        });
        kernel_.post.deliver<T>(entry.first, entry.count, std::forward<U>(value));
    }

    /// The In that holds what has passed an output port of the top model in this round.
    [[nodiscard]] const void* collected(PortRef port) const {
        for (const Sink& sink : wiring_.sinks) {
            if (sink.port == port && !sink.observer) return sink.holder.get();
        }
        fail("only an output port of the top model can be collected; observe any other");
    }

    void add_sink(Sink sink) {
        require_idle();
        wiring_.sinks.push_back(std::move(sink));
        if (!rewire()) fail("the port to observe is not in this simulator's model");
    }

    void trace(std::function<void(const Transition&)> tracer) {
        require_idle();
        tracer_ = std::move(tracer);
        names_ = tracer_ ? names() : std::vector<std::string>{};
    }

    /// Fails for the first atomic that cannot be copied.
    void require_copyable() {
        for (std::uint32_t i = 0; i < size(); ++i) {
            if (functions(i).save != nullptr) continue;
            fail("DEVS model '{}' cannot be copied, so it must go behind a black-box proxy",
                 names()[i]);
        }
    }

    /// Outputs change no state, so a round that is half done is saved as not begun.
    void save(Checkpoint& checkpoint) const {
        checkpoint.now = kernel_.now;
        checkpoint.rounds = kernel_.rounds - (kernel_.has_sent() ? 1 : 0);
        checkpoint.atoms = kernel_.post.atoms;
        checkpoint.models.resize(size());
        for (std::uint32_t i = 0; i < size(); ++i) {
            functions(i).save(kernel_.post.atoms[i].model, checkpoint.models[i]);
        }
    }

    void restore(const Checkpoint& checkpoint) {
        bool unwired = false;
        for (std::uint32_t i = 0; i < size(); ++i) {
            Atom& atom = kernel_.post.atoms[i] = checkpoint.atoms[i];
            functions(i).assign(atom.model, checkpoint.models[i].get());
            functions(i).empty_bags(atom.model);
            unwired = unwired || functions(i).assignment_unwires;
        }
        if (unwired) rewire();
        empty_sinks();
        kernel_.now = checkpoint.now;
        kernel_.rounds = checkpoint.rounds;
        kernel_.post.sending = false;
        kernel_.reschedule_all();
        failed_ = false;
    }

private:
    Engine(Structure structure, Wiring& wiring, std::vector<const Functions*> known, Run run)
        : wiring_(std::move(wiring)),
          kernel_(structure, std::move(known), wiring_.options()),
          run_(run) {
        wiring_.lay(structure, kernel_.post);
    }

    [[nodiscard]] const Functions& functions(std::uint32_t atom) const {
        return *kernel_.types[kernel_.post.atoms[atom].type];
    }

    void require_idle() const {
        if (failed_) fail("the simulator has failed, and cannot go on");
        if (busy_) fail("a simulator cannot be driven from inside its own round");
    }

    bool rewire() {
        Structure structure = reread();
        return wiring_.lay(structure, kernel_.post);
    }

    [[nodiscard]] Structure reread() {
        Structure structure = wiring_.read();
        bool same = structure.atomics.size() == size();
        for (std::uint32_t i = 0; same && i < size(); ++i) {
            same = structure.components[structure.atomics[i]].identity.address ==
                   kernel_.post.atoms[i].model;
        }
        failed_ = failed_ || !same;
        if (!same) fail("the components of a DEVS model were changed after its simulator was made");
        return structure;
    }

    /// Names are not kept, because they would outweigh all else. They are read off again.
    std::vector<std::string> names() {
        Structure structure = reread();
        std::vector<std::string> paths;
        for (const std::uint32_t component : structure.atomics)
            paths.push_back(structure.path(component));
        wiring_.lay(structure, kernel_.post);
        return paths;
    }

    void empty_sinks() {
        for (const Sink& sink : wiring_.sinks) sink.bag->count = 0;
        kernel_.clear_observed();
    }

    void complete() {
        kernel_.send();
        if (kernel_.observed()) {
            for (const Sink& sink : wiring_.sinks) {
                if (sink.observer && sink.bag->count != 0) sink.observer(time(), sink.holder.get());
            }
            empty_sinks();
        }
        kernel_.complete([&](std::uint32_t i, Flags flags, Time elapsed) {
            if (!tracer_) return;
            const Atom& atom = kernel_.post.atoms[i];
            tracer_({time(),
                     static_cast<TransitionKind>(flags),
                     names_[i],
                     elapsed,
                     atom.next,
                     {atom.model, functions(i).type}});
        });
    }

    template <class Action>
    void guarded(Action&& action) {
        require_idle();
        busy_ = true;
        try {
            action();
        } catch (...) {
            busy_ = false;
            failed_ = true;
            rethrow_with_names();
        }
        busy_ = false;
    }

    [[noreturn]] void rethrow_with_names() {
        try {
            throw;
        } catch (const AtomFailed& failure) {
            std::string problem = "it threw something other than a std::exception";
            try {
                std::rethrow_exception(failure.thrown);
            } catch (const std::exception& exception) {
                problem = exception.what();
            } catch (...) {  // NOLINT(bugprone-empty-catch): `problem` says it
            }
            throw ModelError(names()[failure.atom], "", time(), problem, failure.thrown);
        } catch (const ZeroTimeLoop& loop) {
            throw describe_loop(loop);
        }
    }

    ModelError describe_loop(ZeroTimeLoop loop) {
        constexpr std::size_t most_shown = 20;
        const std::vector<std::string> paths = names();
        std::string first, members;
        std::size_t count = 0;
        for (std::uint32_t i = 0; i < size(); ++i) {
            if (!kernel_.looping[i] || ++count > most_shown) continue;
            if (count == 1) first = paths[i];
            members += fmt::format("{}'{}'", count == 1 ? "" : ", ", paths[i]);
        }
        if (count > most_shown) members += fmt::format(" and {} more", count - most_shown);
        return {first, "", time(),
                fmt::format("a zero-time loop: after {} rounds, no time passes for {}; give one of "
                            "them a time advance above zero, or {}",
                            kernel_.rounds - 1, members,
                            loop.swollen ? "keep their bags from growing"
                                         : "raise devs::Options::max_rounds")};
    }

    Wiring wiring_;
    Kernel kernel_;
    Run run_;
    std::function<void(const Transition&)> tracer_;
    std::vector<std::string> names_;  // only while there is a tracer
    bool busy_ = false;
    bool failed_ = false;
    bool stopping_ = false;
};

/// The wiring of a model that stays where it is, with a sink for each of its own outputs.
template <bool Saved, Model M>
Wiring wiring_for(M& top, Options options) {
    const auto describe = [](Structure& structure, const Label& label, void* model) {
        structure.add<Saved>(label, *static_cast<M*>(model));
    };
    Wiring wiring(&top, describe, std::move(options));
    if constexpr (requires { top.collect_outputs(wiring.sinks); }) {
        top.collect_outputs(wiring.sinks);
    } else {
        for_each_port(top, [&]<class P>(const Label& /*label*/, P& port) {
            if constexpr (is_out<P>) wiring.sinks.push_back(make_sink(port));
        });
    }
    return wiring;
}

}  // namespace greybox::devs::detail
