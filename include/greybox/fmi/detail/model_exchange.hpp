#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <variant>

#include <Eigen/Core>

#include <greybox/fmi/detail/instance.hpp>
#include <greybox/fmi/detail/motion.hpp>
#include <greybox/fmi/detail/setup.hpp>
#include <greybox/proxy/ode/dormand_prince.hpp>
#include <greybox/proxy/ode/integrator.hpp>
#include <greybox/proxy/ode/rk4.hpp>
#include <greybox/proxy/ode/rosenbrock.hpp>

namespace greybox::fmi::detail {

/// Integrates an FMU's equations, and handles its state, time and step events.
class ModelExchange final : public Motion {
public:
    /// The instance must be in initialization mode, where the sizes of its arrays are known.
    ModelExchange(Instance& instance, const Setup& setup, Method method)
        : instance_(&instance),
          v2_(instance.version() == 2),
          white_(setup.white),
          completes_(setup.capabilities.needs_completed_step),
          retries_(method != Method::rk4),
          stop_(setup.stop().value_or(std::numeric_limits<double>::infinity())),
          fresh_(make_solver(method, setup.tolerance.value_or(1e-6))),
          now_{fresh_} {
        std::size_t states = setup.description.continuous_states;
        std::size_t indicators = setup.description.event_indicators;
        if (!v2_) {
            instance.call_once<abi::v3::GetCount>("GetNumberOfContinuousStates", &states);
            instance.call_once<abi::v3::GetCount>("GetNumberOfEventIndicators", &indicators);
        }
        now_.x = now_.scales = trial_ = Vector::Zero(static_cast<Eigen::Index>(states));
        now_.indicators = indicators_ = Vector::Zero(static_cast<Eigen::Index>(indicators));
    }

    bool start(double time) override {
        now_.time = now_.last_event = time;
        return leave_event_mode();
    }

    bool change(const std::function<void()>& set) override {
        instance_->enter_event_mode();
        set();
        return leave_event_mode();
    }

    Reached advance(double to) override {
        const double start = now_.time;
        // A new input may have moved an indicator across zero.
        if (crossed() && !handle_event()) return {Reached::How::ended, start};
        while (now_.time < to) {
            // A time event that rounding has put a hair after the step, as 3 * 0.1 is after 0.3,
            // belongs to it.
            const double next = now_.next_event.value_or(to);
            const bool due = (next - to) * Time::ticks_per_second < 0.5 && next <= stop_;
            const double target = due ? next : to;
            const Finding found = target > now_.time ? integrate(target) : Finding{};
            if (found.terminate) return {Reached::How::ended, now_.time};
            if (!found.event && !(now_.next_event && *now_.next_event <= now_.time)) continue;
            if (!handle_event()) return {Reached::How::ended, now_.time};
            if (white_ && now_.time > start && now_.time < to)
                return {Reached::How::early, now_.time};
        }
        return {};
    }

    void save(std::shared_ptr<void>& memory) const override {
        if (memory) {
            *static_cast<Memory*>(memory.get()) = now_;
        } else {
            memory = std::make_shared<Memory>(now_);
        }
    }

    void restore(const void* memory) override { now_ = *static_cast<const Memory*>(memory); }

private:
    using Vector = Eigen::VectorXd;
    using Solver = std::variant<Integrator<Vector, DormandPrince>, Integrator<Vector, Rk4>,
                                Integrator<Vector, Rosenbrock<>>>;

    /// Gives the scaled states at a time within an integrator's step.
    using Dense = std::function<void(double, Vector&)>;

    struct Memory {
        Solver solver;
        double time = 0;
        Vector x{};
        Vector scales{};  // the integrator works on x / scales
        Vector indicators{};
        std::optional<double> next_event{};
        double last_event = 0;
        int crowded_events = 0;  // in a row, each within a tick of the one before
    };

    /// Thrown to leave an integrator at the end of one of its steps.
    struct Finding {
        bool event = false;
        bool terminate = false;
    };

    static Solver make_solver(Method method, double tolerance) {
        if (method == Method::rk4) return Integrator<Vector, Rk4>{};
        if (method == Method::rosenbrock)
            return Integrator<Vector, Rosenbrock<>>{
                {.relative = tolerance, .absolute = tolerance / 100}};
        return Integrator<Vector, DormandPrince>{
            {.relative = tolerance, .absolute = tolerance / 100}};
    }

    static std::size_t count(const Vector& vector) {
        return static_cast<std::size_t>(vector.size());
    }

    void put(double time, const Vector& x) {
        instance_->call(set_time_, time);
        if (x.size() > 0) instance_->call(set_states_, x.data(), count(x));
    }

    /// Whether an indicator, where the FMU now stands, has left the side that it was last on.
    bool crossed() {
        if (indicators_.size() == 0) return false;
        instance_->call(get_indicators_, indicators_.data(), count(indicators_));
        for (Eigen::Index i = 0; i < indicators_.size(); ++i) {
            if (std::isnan(indicators_[i])) fail("its event indicator {} is NaN", i);
            if ((indicators_[i] > 0) != (now_.indicators[i] > 0)) return true;
        }
        return false;
    }

    /// Discard gives NaN, at which an adaptive method tries a shorter step.
    void evaluate(double time, const Vector& scaled, Vector& slope) {
        const auto accepts = [this](auto& entry, auto... arguments) {
            if (retries_) return instance_->try_call(entry, arguments...) != abi::discard;
            instance_->call(entry, arguments...);
            return true;
        };
        trial_ = scaled.cwiseProduct(now_.scales);
        slope.resize(scaled.size());
        if (accepts(set_time_, time) && accepts(set_states_, trial_.data(), count(trial_)) &&
            accepts(get_derivatives_, slope.data(), count(slope))) {
            slope.array() /= now_.scales.array();
        } else {
            slope.setConstant(std::numeric_limits<double>::quiet_NaN());
            discarded_ = true;
        }
    }

    /// Goes to `target` or to an event before it, and leaves the FMU there.
    Finding integrate(double target) {
        if (now_.x.size() == 0) return complete(target, [](double /*time*/, Vector& /*x*/) {});
        // Rounding, and Rosenbrock's difference in time, must not take it past a time event.
        const auto slope = [&](double time, const Vector& x, Vector& dx) {
            evaluate(std::clamp(time, now_.time, target), x, dx);
        };
        const auto watch = [&](const auto& segment) {
            // Rounding may leave the last step a hair short of the target.
            const bool last = target - segment.end() <= 0x1p-50 * std::abs(target);
            const Finding found =
                complete(last ? target : segment.end(),
                         [&segment](double time, Vector& x) { segment(time, x); });
            if (found.event || found.terminate) throw found;
        };
        path_ = now_.x.cwiseQuotient(now_.scales);
        discarded_ = false;
        try {
            std::visit(
                [&](auto& solver) { solver.advance(slope, path_, now_.time, target, watch); },
                now_.solver);
        } catch (const Finding& found) {
            return found;
        } catch (const Error& error) {
            if (!discarded_) throw;
            fail("{}; in this step the FMU has returned Discard{}", error.what(),
                 instance_->said());
        }
        if (now_.time >= target) return {};
        return complete(target, [this](double /*time*/, Vector& x) { x = path_; });
    }

    /// Accepts an integrator's step up to `end`, or up to just past the first crossing in it.
    Finding complete(double end, const Dense& dense) {
        const auto crossed_at = [&](double time) {
            dense(time, trial_);
            trial_.array() *= now_.scales.array();
            put(time, trial_);
            return crossed();
        };
        Finding found{crossed_at(end)};
        if (found.event) {
            const double width = std::max(1e-3 / Time::ticks_per_second, 0x1p-50 * std::abs(end));
            for (double before = now_.time; end - before > width;) {
                const double middle = before + (end - before) / 2;
                (crossed_at(middle) ? end : before) = middle;
            }
            crossed_at(end);
        }
        now_.time = end;
        now_.x = trial_;
        if (!completes_) return found;

        bool event = false;
        if (v2_) {
            abi::v2::Boolean wants_event = 0, ends = 0;
            instance_->call(completed_v2_, int{!white_}, &wants_event, &ends);
            event = wants_event != 0;
            found.terminate = ends != 0;
        } else {
            instance_->call(completed_v3_, !white_, &event, &found.terminate);
        }
        found.event = found.event || event;
        return found;
    }

    bool handle_event() {
        constexpr int most_crowded = 1000;
        const bool crowded = (now_.time - now_.last_event) * Time::ticks_per_second < 1;
        now_.crowded_events = crowded ? now_.crowded_events + 1 : 0;
        now_.last_event = now_.time;
        if (now_.crowded_events > most_crowded) {
            fail("its events pile up at {} s (Zeno behaviour): {} came with no time between them",
                 now_.time, most_crowded);
        }
        instance_->enter_event_mode();
        return leave_event_mode();
    }

    bool leave_event_mode() {
        const Update update = instance_->settle();
        if (update.terminate) return false;
        instance_->call(enter_continuous_time_);
        if (now_.x.size() > 0) {
            instance_->call(get_states_, now_.x.data(), count(now_.x));
            instance_->call(get_nominals_, now_.scales.data(), count(now_.x));
            // Powers of two scale without rounding.
            for (double& scale : now_.scales)
                scale = std::isnormal(scale) ? std::ldexp(1.0, std::ilogb(scale)) : 1;
        }
        if (indicators_.size() > 0)
            instance_->call(get_indicators_, now_.indicators.data(), count(indicators_));
        now_.next_event = update.next_time;
        now_.solver = fresh_;  // what it had learned of the solution no longer holds
        return true;
    }

    Instance* instance_;
    bool v2_;
    bool white_;
    bool completes_;
    bool retries_;
    bool discarded_ = false;
    double stop_;
    Solver fresh_;
    Memory now_;
    Vector path_, trial_, indicators_;

    Entry<abi::SetTime> set_time_{"SetTime"};
    Entry<abi::SetStates> set_states_{"SetContinuousStates"};
    Entry<abi::GetStates> get_states_{"GetContinuousStates"};
    Entry<abi::GetStates> get_nominals_{"GetNominalsOfContinuousStates"};
    Entry<abi::GetStates> get_derivatives_{v2_ ? "GetDerivatives"
                                               : "GetContinuousStateDerivatives"};
    Entry<abi::GetStates> get_indicators_{"GetEventIndicators"};
    Entry<abi::Plain> enter_continuous_time_{"EnterContinuousTimeMode"};
    Entry<abi::v2::CompletedStep> completed_v2_{"CompletedIntegratorStep"};
    Entry<abi::v3::CompletedStep> completed_v3_{"CompletedIntegratorStep"};
};

}  // namespace greybox::fmi::detail
