#pragma once

// The two black boxes that put a bus and its instances under the console. The steps of an instance
// are never run ahead, so whenever the bus or the host acts, each instance is at its latest grid
// point.

#include <concepts>
#include <memory>
#include <utility>

#include <greybox/layer/detail/exchange.hpp>
#include <greybox/proxy/model.hpp>

namespace greybox::layer::detail {

/// It acts in the first round of each instant at which an instance's step ends.
class BusModel {
public:
    void ports(auto& /*visit*/) {}

    void start(Time /*now*/) { due_ = true; }
    void step(Step /*step*/) { due_ = true; }
    [[nodiscard]] bool wants_round() const { return due_; }

    void end_round(Time now) {
        due_ = false;
        exchange->settle(now);
    }

    /// It is asked once the host has had its turn, so what the instances watch is final now.
    [[nodiscard]] Time next_event() const {
        const Time next = exchange->next_end();
        exchange->refresh();
        return next;
    }

    std::unique_ptr<Exchange> exchange = std::make_unique<Exchange>();

private:
    bool due_ = false;
};

template <Simulator S>
class InstanceModel {
public:
    InstanceModel(std::shared_ptr<Seat<S>> seat, std::shared_ptr<void> bus, Exchange& exchange)
        : bus_(std::move(bus)), exchange_(&exchange), seat_(std::move(seat)) {}

    void ports(auto& visit) {
        using namespace greybox::detail;
        if constexpr (ListsPorts<S>) {
            seat_->held.ports(visit);
        } else if constexpr (Reflectable<S>) {
            if constexpr (requires { visit.index; }) {
                visit_ports(seat_->held, visit);
            } else {
                for (PortInfo& port : describe_ports(seat_->held)) visit.ports.push_back(port);
            }
        }
    }

    template <greybox::detail::AnyPort P, class Owner>
        requires std::derived_from<S, Owner>
    P& port_for(P Owner::* member) {
        return seat_->held.*member;
    }

    void start(Time now) {
        const auto box = seat_->box.lock();
        if (box->driver != exchange_->box->driver) {
            fail("its bus '{}' is not in this console; add it", exchange_->box->name);
        }
        period_ = box->period;
        seat_->started = true;
        seat_->grid = {now, period_};
        reach(now);
        if constexpr (requires { seat_->held.start(now); }) seat_->held.start(now);
    }

    void step(Step step) {
        exchange_->refresh();  // The host may have acted since the step began.
        seat_->held.step(step, seat_->outbox);
        reach(step.end);
    }

    void on_event(Time now)
        requires greybox::detail::Reacts<S>
    {
        seat_->held.on_event(now);
    }

    void stop([[maybe_unused]] Time now) {
        if constexpr (requires { seat_->held.stop(now); }) seat_->held.stop(now);
    }

private:
    void reach(Time time) {
        seat_->time = time;
        seat_->grid.advance(period_);
    }

    std::shared_ptr<void> bus_;
    Exchange* exchange_;
    std::shared_ptr<Seat<S>> seat_;
    Period period_ = never;
};

}  // namespace greybox::layer::detail
