#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/core/ports.hpp>
#include <greybox/devs/detail/engine.hpp>

namespace greybox::devs::detail {

template <class P>
struct TwinOf;
template <class T>
struct TwinOf<In<T>> {
    using type = EventInput<T>;
};
template <class T>
struct TwinOf<Out<T>> {
    using type = EventOutput<T>;
};

/// The co-simulation port that stands for a DEVS port.
template <class P>
using Twin = typename TwinOf<P>::type;

/// A DEVS model as a model of the co-simulation. Its rounds are the co-simulation's rounds: it
/// sends in one, and makes its transitions in the next, together with the events that come then.
/// So an input at the time of an internal transition is confluent, as in a coupled model.
template <Model M, bool Saved>
class Hosted {
public:
    Hosted(M model, Options options)
        : model_(std::make_unique<M>(std::move(model))),
          engine_(std::make_unique<Engine>(wiring_for<Saved>(*model_, std::move(options)),
                                           std::vector<const Functions*>{}, nullptr)) {
        if constexpr (Saved) engine_->require_copyable();
        if constexpr (has_ports) {
            for_each_port(*model_, [&]<class P>(const Label& label, P& /*port*/) {
                twins_.push_back({label.text(), std::make_shared<Twin<P>>()});
            });
        }
    }

    [[nodiscard]] const M& model() const { return *model_; }

    template <class Visit>
    void ports(Visit& visit) {
        for_each_twin(
            [&](auto& /*port*/, auto& twin, const std::string& name) { visit(name, twin); });
    }

    /// The twin of a port of the model.
    template <AnyPort P>
    Twin<P>& port_for(P M::* member) {
        Twin<P>* found = nullptr;
        for_each_twin([&]<class Q>(Q& port, Twin<Q>& twin, const std::string& /*name*/) {
            if constexpr (std::is_same_v<P, Q>) {
                if (&port == &((*model_).*member)) found = &twin;
            }
        });
        if (found == nullptr) fail("the model's ports() leaves out the port asked for");
        return *found;
    }

    void start(Time now) {
        engine_->start(now);
        begin_round(now);
    }

    [[nodiscard]] Time next_event() const { return engine_->next_time(); }

    void step(Step step) { begin_round(step.end); }

    void on_event(Time now) {
        if (in_round_) engine_->send();  // again, if a rollback has dropped it
        for_each_twin([&]<class P>(P& port, Twin<P>& twin, const std::string& /*name*/) {
            if constexpr (is_in<P>) {
                if (twin) engine_->inject(now, port, *twin);
            }
        });
    }

    [[nodiscard]] bool wants_round() const { return in_round_; }

    void end_round(Time now) {
        engine_->advance();
        begin_round(now);
    }

    struct State {
        Engine::Checkpoint engine;
        bool in_round = false;
    };

    [[nodiscard]] State save() const
        requires Saved
    {
        State state;
        save(state);
        return state;
    }

    void save(State& state) const
        requires Saved
    {
        engine_->save(state.engine);
        state.in_round = in_round_;
    }

    void restore(const State& state)
        requires Saved
    {
        engine_->restore(state.engine);
        in_round_ = state.in_round;
    }

private:
    // The types of a Network's ports are not known at compile time.
    static constexpr bool has_ports =
        !requires(M& model, Structure& structure) { model.describe(structure); };

    struct Named {
        std::string name;
        std::shared_ptr<void> port;
    };

    template <class Use>
    void for_each_twin(Use&& use) {
        if constexpr (has_ports) {
            std::size_t i = 0;
            for_each_port(*model_, [&]<class P>(const Label& /*label*/, P& port) {
                const Named& twin = twins_[i++];
                use(port, *static_cast<Twin<P>*>(twin.port.get()), twin.name);
            });
        }
    }

    void begin_round(Time now) {
        in_round_ = engine_->next_time() == now;
        if (!in_round_) return;
        engine_->send();
        for_each_twin([&]<class P>(P& port, Twin<P>& twin, const std::string& /*name*/) {
            if constexpr (is_out<P>) {
                using Bag = In<typename P::value_type>;
                for (const auto& message :
                     *static_cast<const Bag*>(engine_->collected(Access::ref(port)))) {
                    twin.send(message);
                }
            }
        });
    }

    std::unique_ptr<M> model_;
    std::unique_ptr<Engine> engine_;
    std::vector<Named> twins_;
    bool in_round_ = false;  // its outputs are sent, and its transitions are not yet made
};

}  // namespace greybox::devs::detail
