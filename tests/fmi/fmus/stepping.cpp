// How an instance moves through time: by its own steps, or by those of the master's integrator.

#include <algorithm>
#include <cmath>

#include "slave.hpp"

namespace fmus {
namespace {

constexpr double internal_step = 0.01;
constexpr double slack = 1e-9;

/// After Fatal an instance may not be freed. This keeps a leak checker from reporting it.
const Slave* volatile abandoned = nullptr;

}  // namespace

Status Slave::enter_event_mode() {
    if (move("EnterEventMode", setup_.event_mode ? stepping : continuous, in_event)) return error;
    state_.set_since_step = state_.event_pending = state_.settled = false;
    return ok;
}

Status Slave::leave_event_mode(Mode to) {
    if (move("leaving event mode", in_event, to) ||
        require(setup_.exchange == (to == continuous), "that mode is the other interface's") ||
        require(!state_.ended, "it has asked to end")) {
        return error;
    }
    return require(state_.settled, "the discrete states are not settled");
}

Status Slave::update(bool& again, bool& changed) {
    if (!admit("UpdateDiscreteStates", in_event)) return error;
    // A change is reported in one pass only, and a further pass is asked for.
    again = changed = model_->update(state_);
    state_.settled = !again;
    return ok;
}

Status Slave::fault(double time) {
    const Status status = model_->fault(state_, time);
    if (status == ok) return ok;
    log(status, "demand", "status %d on demand, 100%% at %.2f", status, state_.v[3]);
    if (status == fatal) abandoned = this;
    if (status >= error) state_.mode = status == error ? failed : dead;
    return status;
}

void Slave::integrate(double size) {
    const Values start = current();
    std::array<double, 2> sum{};
    constexpr std::array<double, 4> weights{1, 2, 2, 1}, next{0.5, 0.5, 1, 1};
    for (std::size_t stage = 0; stage < 4; ++stage) {
        model_->evaluate(state_);
        state_.time = start.time + next[stage] * size;
        for (std::size_t i = 0; i < model_->states; ++i) {
            const double slope = state_.v[2 * i + 1];
            sum[i] += weights[stage] * slope;
            state_.v[2 * i] =
                start.v[2 * i] + (stage < 3 ? next[stage] * size * slope : size / 6 * sum[i]);
        }
    }
}

/// True if it has stopped at an event, which may be at the end.
bool Slave::integrate_to_event(double end, double size) {
    const bool timed = state_.next_event <= end + slack;
    if (state_.next_event < end - slack) size = (end = state_.next_event) - state_.time;
    const Values start = current();
    const auto crosses = [&](double length) {
        current() = start;
        integrate(length);
        if (model_->indicators == 0) return false;
        model_->evaluate(state_);
        return state_.v[2 * model_->states] <= 0;
    };
    if (!crosses(size)) {
        state_.time = end;
        return model_->completed(state_) || timed;
    }
    for (double low = 0; size - low > 1e-14;) {
        const double middle = (low + size) / 2;
        (crosses(middle) ? size : low) = middle;
    }
    crosses(size);
    return true;
}

Status Slave::step(double from, double size, bool no_restore, StepResult& result) {
    if (first_size_ == 0) first_size_ = size;
    const double end = from + size;
    result = {.reached = from};
    if (!admit("DoStep", stepping) || require(size > 0, "the step is not longer than zero") ||
        require(std::abs(from - state_.point) <= 1e-12 * std::max(1.0, std::abs(from)),
                "the step does not start at the FMU's time") ||
        require(end <= stop_ + (fixed_ ? slack : 0), "the step passes the stop time") ||
        require(!fixed_ || size == first_size_, "the step is not the fixed one") ||
        require(!state_.event_pending, "an event was not handled") ||
        require(!state_.ended, "it has asked to end")) {
        return error;
    }
    ++steps_;
    if (no_restore) no_restore_before_ = state_.point;
    const Status status = fault(end);
    if (status == discard && setup_.version == 2) {
        state_.mode = step_failed;
        state_.set_since_step = false;
    }
    if (status >= discard) return status;

    state_.set_since_step = false;
    state_.point = end;
    if (internal_) {
        while (state_.time + internal_step <= end + slack) integrate(internal_step);
    } else {
        for (; integrate_to_event(end, size); size = end - state_.time) {
            result.event = state_.event_pending =
                setup_.event_mode && (setup_.early_return || state_.time >= end);
            if (!result.event) model_->update(state_);
            if (state_.time >= end) break;
            if (setup_.early_return || state_.ended) {
                result.early = setup_.early_return;
                state_.point = state_.time;
                break;
            }
        }
    }
    result.reached = state_.point;
    if (!state_.ended || setup_.version == 3) return status;
    state_.mode = step_failed;
    return discard;
}

Status Slave::set_time(double time) {
    if (!admit("SetTime", setup_.version == 2 ? continuous | in_event : continuous) ||
        require(setup_.exchange, "it is not Model Exchange") ||
        require(time >= start_ && time <= stop_, "the time is outside the experiment") ||
        require(time <= state_.next_event + slack, "the time passes a time event") ||
        require(!state_.event_pending, "a step event was not handled")) {
        return error;
    }
    const Status status = fault(time);
    if (status < discard) state_.time = time;
    return status;
}

Status Slave::set_states(const double* values, std::size_t count) {
    if (!admit("SetContinuousStates", continuous) ||
        require(count == model_->states, "the wrong number of states")) {
        return error;
    }
    for (std::size_t i = 0; i < count; ++i) state_.v[2 * i] = values[i];
    return ok;
}

Status Slave::completed(bool no_restore, bool& event) {
    if (!admit("CompletedIntegratorStep", continuous)) return error;
    ++steps_;
    state_.point = state_.time;
    if (no_restore) no_restore_before_ = state_.point;
    event = state_.event_pending = model_->completed(state_);
    return ok;
}

Status Slave::get_vector(Vector which, double* values, std::size_t count) {
    const bool indicators = which == Vector::indicators;
    if (!admit("getting a vector", initialized | failed) ||
        require(setup_.exchange, "it is not Model Exchange") ||
        require(count == (indicators ? model_->indicators : model_->states), "the wrong size")) {
        return error;
    }
    model_->evaluate(state_);
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t slot =
            indicators ? 2 * model_->states + i : 2 * i + (which == Vector::derivatives ? 1 : 0);
        values[i] = which == Vector::nominals ? 1 : state_.v[slot];
    }
    return ok;
}

}  // namespace fmus
