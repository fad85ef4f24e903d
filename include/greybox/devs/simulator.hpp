#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>

#include <greybox/devs/detail/engine.hpp>
#include <greybox/devs/model.hpp>
#include <greybox/devs/options.hpp>

namespace greybox::devs {

/// Runs a DEVS model, which it owns, in the host's own thread. Ports are named by reference:
/// `simulator.model().in`.
template <Model M>
class Simulator {
    using Known = detail::DispatchFor<M>;

public:
    /// Checks the couplings, and starts the model at time zero.
    explicit Simulator(M model, Options options = {})
        : model_(std::make_unique<M>(std::move(model))),
          engine_(std::make_unique<detail::Engine>(
              detail::wiring_for<false>(*model_, std::move(options)), Known::functions(),
              [](detail::Kernel& kernel, Time end) {
                  kernel.run<Known, detail::LineupOf<M>>(end);
              })) {
        engine().start(Time{});
    }

    [[nodiscard]] const M& model() const {
        require_model();
        return *model_;
    }

    /// The number of atomic models.
    [[nodiscard]] std::size_t atomics() const { return engine().size(); }

    [[nodiscard]] Time time() const { return engine().time(); }

    /// The time of the next round, or `never`.
    [[nodiscard]] Time next_time() const { return engine().next_time(); }

    /// Does every round up to and at `end`, and stands there.
    void run_until(Time end) { engine().run_until(end); }

    /// Runs until every atomic is passive.
    void run() { engine().run_until(never); }

    /// From an observer or a tracer: ends the run after this round.
    void pause() { engine().pause(); }

    /// Does the next round. False if there is none.
    bool step() { return engine().advance(); }

    /// Gives an input port of the top model a message for the round at `when`, which lies from
    /// `time()` to `next_time()`. That is then the next round.
    template <class T>
    void inject(Time when, const In<T>& port, std::type_identity_t<T> value) {
        engine().inject(when, port, std::move(value));
    }

    /// What an output port of the top model sends in the next round. This moves the time to that
    /// round, but messages may still be injected into it. The bag lasts until the round is done.
    template <class T>
    [[nodiscard]] const In<T>& collect(const Out<T>& port) {
        const void* bag = engine().collected(detail::Access::ref(port));
        engine().send();
        return *static_cast<const In<T>*>(bag);
    }

    /// Calls `observer(time, message)` for each message that passes a port, of an atomic or of a
    /// coupled model at any depth.
    template <detail::AnyPort P, std::invocable<Time, const typename P::value_type&> Observer>
    void observe(const P& port, Observer observer) {
        using Bag = In<typename P::value_type>;
        auto kept = std::make_shared<Observer>(std::move(observer));
        engine().add_sink(detail::make_sink(port, [kept](Time now, const void* bag) {
            for (const auto& message : *static_cast<const Bag*>(bag)) (*kept)(now, message);
        }));
    }

    /// Calls `tracer` after each transition. Without one, a run has no code for it.
    void trace(std::function<void(const Transition&)> tracer) { engine().trace(std::move(tracer)); }

private:
    void require_model() const {
        if (!model_) detail::fail("a devs::Simulator was used after it was moved from");
    }

    [[nodiscard]] detail::Engine& engine() const {
        require_model();
        return *engine_;
    }

    std::unique_ptr<M> model_;
    std::unique_ptr<detail::Engine> engine_;
};

}  // namespace greybox::devs
