#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <greybox/fmi/detail/co_simulation.hpp>
#include <greybox/fmi/detail/model_exchange.hpp>
#include <greybox/fmi/detail/ports.hpp>
#include <greybox/fmi/detail/setup.hpp>
#include <greybox/proxy/step_result.hpp>

namespace greybox::fmi::detail {

using greybox::detail::one_tick;

/// An FMU as a model. It is in initialization mode from its loading until `start`, so that its
/// initial outputs can be read before its inputs are known.
class FmuModel {
public:
    /// A value for a tunable parameter, which is set before the first step from `time` on.
    struct Tuning {
        Time time;
        std::size_t variable;
        Value value;
    };

    /// One state handle of the FMU, which is used again for each checkpoint, and what goes with it.
    struct State {
        struct Release {
            std::shared_ptr<Instance> instance;
            void operator()(abi::State state) const { instance->release(state); }
        };

        std::unique_ptr<void, Release> handle;
        std::shared_ptr<void> motion{};
        std::vector<double> reals{};
        std::vector<Value> sent{};
        std::vector<Tuning> tunings{};
        Time time{}, last_start{};
    };

    FmuModel(std::unique_ptr<Unpacked> unpacked, std::unique_ptr<const Setup> setup,
             const std::string& name, const Options& options)
        : setup_(std::move(setup)),
          ports_(*setup_, options.extra_outputs),
          instance_(std::make_shared<Instance>(std::move(unpacked), setup_->description,
                                               setup_->capabilities, name, setup_->mode(),
                                               options)),
          access_(std::make_unique<Access>(*instance_)),
          origin_(setup_->origin),
          white_(setup_->white) {
        set_start_values();
        instance_->enter_initialization(setup_->tolerance, origin_, setup_->stop());
        push_all_inputs();
        ports_.pull(*instance_, *access_);
        if (setup_->interface == Interface::co_simulation) {
            const auto fixed =
                setup_->fixed_step ? std::optional(setup_->step.seconds()) : std::nullopt;
            auto own = std::make_unique<CoSimulation>(*instance_, setup_->mode(), white_, fixed);
            co_simulation_ = own.get();
            motion_ = std::move(own);
        } else {
            motion_ = std::make_unique<ModelExchange>(*instance_, *setup_, options.method);
            feeds_through_ = options.feedthrough && !ports_.real_inputs.empty();
        }
    }

    [[nodiscard]] const Setup& setup() const { return *setup_; }
    [[nodiscard]] const Ports& bound() const { return ports_; }
    [[nodiscard]] void* value_in(std::size_t port) { return ports_.value_in(port); }
    [[nodiscard]] bool white() const { return white_; }
    [[nodiscard]] bool feeds_through() const { return feeds_through_; }
    [[nodiscard]] bool started() const { return started_; }

    /// Has a real variable read after each step, and gives its place in `bound().reals`.
    std::size_t follow(const Variable& variable) { return ports_.also_pull(variable); }

    [[nodiscard]] Value get(std::size_t variable) {
        for (auto tuning = tunings_.rbegin(); tuning != tunings_.rend(); ++tuning) {
            if (tuning->variable == variable) return tuning->value;
        }
        Value value = setup_->blank(variable);
        access_->get(setup_->description.variables[variable], value);
        return value;
    }

    void set_before_start(std::size_t variable, const Value& value) {
        access_->set(setup_->description.variables[variable], value);
        ports_.pull(*instance_, *access_);  // a cycle starts from these
    }
    void tune(Tuning tuning) { tunings_.push_back(std::move(tuning)); }

    // The model

    template <class Visit>
    [[gnu::always_inline]] void ports(Visit& visit) {
        ports_.visit_all(visit);
    }

    [[nodiscard]] bool all_real() const { return ports_.all_real(); }
    [[nodiscard]] auto& real_inputs() { return ports_.real_inputs; }
    [[nodiscard]] auto& real_outputs() { return ports_.real_outputs; }

    void start(Time now) {
        started_ = true;
        time_ = start_ = now;
        end_ = now + setup_->duration;
        last_start_ = end_ - (setup_->fixed_step ? setup_->step.time() : one_tick);
        push_all_inputs();
        instance_->exit_initialization();
        if (!motion_->start(origin_)) end_now();
        ports_.pull(*instance_, *access_);
    }

    void stop(Time /*now*/) { instance_->terminate(); }

    [[nodiscard]] bool finished() const { return time_ > last_start_; }
    [[nodiscard]] Time next_event() const { return end_; }

    [[gnu::always_inline]] StepResult step(Step step) {
        if (finished()) [[unlikely]] {
            return time_ = step.end;  // the rest of a step that an event has cut
        }
        ports_.push_reals(*instance_, *access_);
        if (!ports_.other_inputs.empty() || !tunings_.empty()) [[unlikely]] {
            if (!push_the_rest(step.start))
                return unusual({Reached::How::ended, own_time(step.start)}, step);
        }
        const double to = own_time(step.end);
        const Reached reached =
            co_simulation_ != nullptr ? co_simulation_->advance(to) : motion_->advance(to);
        if (reached.how != Reached::How::whole) [[unlikely]] {
            return unusual(reached, step);
        }
        ports_.pull(*instance_, *access_);
        return time_ = step.end;
    }

    void feedthrough(Time /*now*/) {
        if (finished() && time_ < end_) return;
        ports_.push_reals(*instance_, *access_);
        ports_.pull(*instance_, *access_);
    }

    template <class Depends>
    void dependencies(Depends& depends) {
        if (!feeds_through_) return;
        const Variable* const first = setup_->description.variables.data();
        for (const auto& output : ports_.real_outputs) {
            const auto& declared = output.variable->dependencies;
            for (const auto& input : ports_.real_inputs) {
                const auto index = static_cast<std::size_t>(input.variable - first);
                if (!declared ||
                    std::find(declared->begin(), declared->end(), index) != declared->end())
                    depends(output.port, input.port);
            }
        }
    }

    [[nodiscard]] State save() const {
        State state{{nullptr, {instance_}}};
        save(state);
        return state;
    }

    void save(State& state) const {
        if (!white_) fail("it is a black box, and has no state port");
        abi::State handle = state.handle.get();
        instance_->save(handle);
        if (handle != state.handle.get()) {
            static_cast<void>(state.handle.release());  // the FMU has replaced it
            state.handle.reset(handle);
        }
        motion_->save(state.motion);
        if (is_watched()) state.reals = ports_.reals;
        if (!ports_.sent.empty()) state.sent = ports_.sent;
        if (!tunings_.empty() || !state.tunings.empty()) state.tunings = tunings_;
        state.time = time_;
        state.last_start = last_start_;
    }

    void restore(const State& state) {
        instance_->restore(state.handle.get());
        motion_->restore(state.motion.get());
        if (is_watched()) ports_.reals = state.reals;
        ports_.sent = state.sent;
        tunings_ = state.tunings;
        time_ = state.time;
        last_start_ = state.last_start;
        // Some FMUs leave their inputs out of their state. With an event mode, though, setting them
        // again would be an event that the first run did not have.
        send_again_ = co_simulation_ != nullptr && !setup_->mode().event_mode;
    }

private:
    [[nodiscard]] double own_time(Time time) const {
        return origin_ + Step{start_, time}.seconds();
    }

    /// The outputs are saved with the ports, so only watches read `reals` after a restore.
    [[nodiscard]] bool is_watched() const {
        return ports_.reals.size() > ports_.real_outputs.size();
    }

    void end_now() { last_start_ = time_ - one_tick; }

    /// Structural parameters go first, in a mode of their own. Inputs wait for initialization.
    void set_start_values() {
        for (const bool structural : {true, false}) {
            bool configuring = false;
            for (const auto& entry : setup_->given) {
                const Variable& variable = setup_->description.variables[entry.first];
                if (variable.causality == Causality::input ||
                    (variable.causality == Causality::structural_parameter) != structural)
                    continue;
                if (structural && !std::exchange(configuring, true))
                    instance_->call_once("EnterConfigurationMode");
                const Value value = setup_->start_value(entry.first);
                about(variable, [&] { access_->set(variable, value); });
            }
            if (configuring) instance_->call_once("ExitConfigurationMode");
        }
    }

    void push_all_inputs() {
        ports_.push_reals(*instance_, *access_);
        for (const bool discrete : {false, true}) ports_.push_others(*access_, discrete, true);
    }

    /// False if the FMU ends the run.
    [[gnu::noinline]] bool push_the_rest(Time now) {
        const bool all = std::exchange(send_again_, false);
        ports_.push_others(*access_, false, all);
        const auto due = [now](const Tuning& tuning) { return tuning.time <= now; };
        if (!all && !ports_.others_changed(true) &&
            std::none_of(tunings_.begin(), tunings_.end(), due))
            return true;
        return motion_->change([this, all] {
            ports_.push_others(*access_, true, all);
            for (; !tunings_.empty() && tunings_.front().time <= time_;
                 tunings_.erase(tunings_.begin())) {
                const Variable& variable = setup_->description.variables[tunings_.front().variable];
                about(variable, [&] { access_->set(variable, tunings_.front().value); });
            }
        });
    }

    [[gnu::noinline]] StepResult unusual(Reached reached, Step step) {
        const double seconds = std::min(reached.time - origin_, Step{start_, step.end}.seconds());
        const Time got = start_ + Time::from_seconds(seconds > 0 ? seconds : 0);
        if (reached.how == Reached::How::discarded) {
            if (white_ && step.end - step.start > one_tick) return StepResult::reject(got);
            if (white_) fail("it discards even a step of one tick{}", instance_->said());
            fail(
                "it discarded the step at {}, and a black box cannot take a step again; shorten "
                "its step{}",
                got, instance_->said());
        }
        time_ = white_ ? std::clamp(got, step.start + one_tick, step.end) : step.end;
        if (reached.how == Reached::How::ended) end_now();
        ports_.pull(*instance_, *access_);
        return time_;
    }

    std::unique_ptr<const Setup> setup_;
    Ports ports_;
    std::shared_ptr<Instance> instance_;
    std::unique_ptr<Access> access_;
    std::unique_ptr<Motion> motion_;
    CoSimulation* co_simulation_ = nullptr;  // `motion_`, to be called directly
    std::vector<Tuning> tunings_;
    double origin_;
    Time start_, end_ = never;
    Time time_;
    Time last_start_ = never;  // no step begins after this
    bool white_;
    bool feeds_through_ = false;
    bool started_ = false;
    bool send_again_ = false;
};

}  // namespace greybox::fmi::detail
