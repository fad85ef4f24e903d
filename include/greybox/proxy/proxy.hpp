#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include <greybox/core/period.hpp>
#include <greybox/core/ports.hpp>
#include <greybox/proxy/detail/box.hpp>
#include <greybox/proxy/port.hpp>

namespace greybox {

/// A handle to a model behind its ports. Copies share the model, and so does the console.
/// `white_box` and `black_box` make one.
template <class Box>
class Proxy {
    using M = typename Box::ModelType;

public:
    explicit Proxy(std::shared_ptr<Box> box) : box_(std::move(box)) {}

    // Moving copies, so that no handle is ever empty.
    Proxy(const Proxy&) = default;
    Proxy& operator=(const Proxy&) = default;

    [[nodiscard]] const std::string& name() const { return box_->name; }
    [[nodiscard]] Statistics statistics() const { return box_->statistics; }

    // Data ports

    template <class P, class Owner>
    [[nodiscard]] auto port(P Owner::* member) const {
        static_assert(std::derived_from<M, Owner>, "greybox: this port belongs to another model");
        static_assert(detail::AnyPort<P>,
                      "greybox: this member is not a port; make it an Input, Output, EventInput "
                      "or EventOutput");
        return port_at(box_->model.*member);
    }

    /// A port of a DEVS model.
    template <class P, class Owner>
        requires requires(M& model, P Owner::* member) { model.port_for(member); }
    [[nodiscard]] auto port(P Owner::* member) const {
        return port_at(box_->model.port_for(member));
    }

    /// One of an array or a vector of ports.
    template <class Range, class Owner>
        requires detail::is_port_range<Range> && std::derived_from<M, Owner>
    [[nodiscard]] auto port(Range Owner::* member, std::size_t index) const {
        auto& ports = box_->model.*member;
        if (index >= std::size(ports)) {
            box_->fail_here(fmt::format("there is no port {} among {}", index, std::size(ports)));
        }
        return port_at(ports[index]);
    }

    /// For ports that are known only at run time: `port<Input<double>>("speed")`.
    template <detail::AnyPort P>
    [[nodiscard]] Port<P, Box> port(std::string_view port_name) const {
        return {box_, box_->find_port(port_name, typeid(P))};
    }

    /// The member `input` of an ODE model or a struct, or the I-th argument of a callable.
    template <std::size_t I = 0>
    [[nodiscard]] auto input() const {
        if constexpr (I == 0 && requires { box_->model.input; }) {
            return port_at(box_->model.input);
        } else {
            return port_at(std::get<I>(box_->model.inputs));
        }
    }

    /// The member `output` of an ODE model or a struct, or the result of a callable.
    [[nodiscard]] auto output() const {
        static_assert(
            requires { requires detail::AnyPort<decltype(M::output)>; },
            "greybox: this model has no port called `output`, or returns nothing");
        return port_at(box_->model.output);
    }

    /// The events of a watched signal.
    [[nodiscard]] auto crossings(std::string_view signal) const {
        static_assert(
            requires { typename decltype(Box::stepping)::Event; },
            "greybox: this proxy watches no signal");
        return port<EventOutput<typename decltype(Box::stepping)::Event>>(signal);
    }

    /// What the step control has learned of a watched signal, as last committed.
    [[nodiscard]] auto step_control(std::string_view signal) const {
        if (box_->driver != nullptr) box_->driver->rewind(box_->place);
        return box_->stepping.of(signal);
    }

    // State port

    /// The model at the end of its last committed step. The reference holds until the run goes on.
    [[nodiscard]] const M& state() const {
        static_assert(Box::white, "greybox: a black box has no state port");
        if (box_->driver == nullptr) return box_->model;
        return *static_cast<const M*>(box_->driver->committed_model(box_->place));
    }

    /// Cuts the step at the console's time and calls `change(model)` there. If that throws, a
    /// model that is saved by copying is left as it was.
    template <std::invocable<M&> Change>
    void set_state(Change&& change) const {
        static_assert(Box::white, "greybox: a black box has no state port");
        if (box_->driver == nullptr) {
            apply(change);
        } else {
            box_->driver->change_state(box_->place, [&] { apply(change); });
        }
    }

    /// Replaces the model, for instance with a copy of an earlier `state()`.
    void set_state(M state) const {
        static_assert(Box::white, "greybox: a black box has no state port");
        set_state([&](M& model) { detail::overwrite(model, state); });
    }

    // Control port. Inside a console these commands go to the console, since its models share one
    // time. A proxy outside any console runs by itself.

    void start() const { detail::driver_of(*box_).start(); }
    void pause() const { detail::driver_of(*box_).pause(); }
    void resume() const { detail::driver_of(*box_).resume(); }
    void stop() const { detail::driver_of(*box_).stop(); }
    void run_until(Time end) const { detail::driver_of(*box_).run_until(end); }
    [[nodiscard]] Time time() const { return box_->now(); }

    [[nodiscard]] Period step_size() const { return box_->period; }

    /// Cuts the step at the console's time, and starts a new grid there.
    void set_step_size(Period step) const {
        if (box_->fixed_step) box_->fail_here("it accepts only its own fixed step");
        if (box_->driver == nullptr) {
            box_->period = step;
        } else {
            box_->driver->set_step(box_->place, step);
        }
    }

    /// Has the console call the model on one thread only: 0 is the host's, and the rest of
    /// `Options::threads` follow. It must come before the proxy joins a console.
    void pin(std::uint32_t thread) const {
        if (box_->driver != nullptr) box_->fail_here("pin it before it joins a console");
        box_->thread = thread;
    }

private:
    friend detail::HandleAccess;

    template <std::invocable<M&> Change>
    void apply(Change& change) const {
        M& model = box_->model;
        if constexpr (detail::SavesItself<M>) {
            change(model);
        } else {
            const detail::Snapshot<M> before(model);
            try {
                change(model);
                if (detail::count_ports(model) != box_->model_ports) {
                    box_->fail_here("a new state must have the same number of ports");
                }
            } catch (...) {
                before.restore(model);
                throw;
            }
        }
    }

    template <detail::AnyPort P>
    [[nodiscard]] Port<P, Box> port_at(const P& wanted) const {
        std::uint32_t found = Box::no_port;
        detail::for_each_port(box_->model, [&]<class Q>(Q& candidate, std::uint32_t index) {
            if constexpr (std::is_same_v<P, Q>) {
                if (&candidate == &wanted) found = index;
            }
        });
        if (found == Box::no_port) box_->fail_here("its ports() leaves out the port asked for");
        return {box_, found};
    }

    std::shared_ptr<Box> box_;
};

}  // namespace greybox
