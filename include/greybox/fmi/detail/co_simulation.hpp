#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>

#include <greybox/fmi/detail/instance.hpp>
#include <greybox/fmi/detail/motion.hpp>

namespace greybox::fmi::detail {

/// Steps an FMU that has its own solver.
class CoSimulation final : public Motion {
public:
    /// With a `fixed_step`, each step has exactly that size.
    CoSimulation(Instance& instance, Instance::Mode mode, bool white,
                 std::optional<double> fixed_step)
        : instance_(&instance),
          event_mode_(mode.event_mode),
          white_(white),
          fixed_step_(fixed_step.value_or(0)) {}

    bool start(double time) override {
        time_ = time;
        return !event_mode_ || leave_event_mode();
    }

    bool change(const std::function<void()>& set) override {
        if (event_mode_) instance_->enter_event_mode();
        set();
        return !event_mode_ || leave_event_mode();
    }

    [[gnu::always_inline]] Reached advance(double to) override {
        double size = fixed_step_;
        if (size == 0) {
            size = to - time_;
            if (!(size > 0) || time_ + size > to) [[unlikely]] {
                size = size_within(to);
                if (size == 0) return {};
            }
        }
        if (instance_->version() == 3) return step_v3(size, to);
        // A white box may be restored to an earlier step than this one.
        if (instance_->try_call(do_step_v2_, time_, size, int{!white_}) == abi::discard)
            [[unlikely]] {
            return after_discard_v2();
        }
        time_ += size;
        return {};
    }

    void save(std::shared_ptr<void>& memory) const override {
        if (!memory) memory = std::make_shared<double>();
        *static_cast<double*>(memory.get()) = time_;
    }

    void restore(const void* memory) override { time_ = *static_cast<const double*>(memory); }

private:
    /// Rounding must not take the FMU past `to`, which may be its stop time. Zero if it is there.
    [[nodiscard]] double size_within(double to) const {
        double size = std::max(to - time_, 0.0);
        while (size > 0 && time_ + size > to) size = std::nextafter(size, 0.0);
        return size;
    }

    bool leave_event_mode() {
        if (instance_->settle().terminate) return false;
        instance_->call(enter_step_mode_);
        return true;
    }

    /// An FMU need not answer either question.
    Reached after_discard_v2() {
        abi::v2::Boolean ended = 0;
        double reached = time_;
        Entry<abi::v2::GetStatus<abi::v2::Boolean>> flag{"GetBooleanStatus"};
        Entry<abi::v2::GetStatus<double>> real{"GetRealStatus"};
        if (instance_->try_call(flag, abi::v2::terminated, &ended) == abi::discard) ended = 0;
        if (instance_->try_call(real, abi::v2::last_successful_time, &reached) == abi::discard)
            reached = time_;
        return {ended != 0 ? Reached::How::ended : Reached::How::discarded, reached};
    }

    struct Flags {
        bool event = false, terminate = false, early = false;
        double reached = 0;
    };

    [[gnu::always_inline]] abi::Status do_step_v3(double size, Flags& flags) {
        flags = {.reached = time_ + size};
        return instance_->try_call(do_step_v3_, time_, size, !white_, &flags.event,
                                   &flags.terminate, &flags.early, &flags.reached);
    }

    [[gnu::always_inline]] Reached step_v3(double size, double to) {
        Flags flags;
        const abi::Status status = do_step_v3(size, flags);
        if (status == abi::discard || flags.event || flags.terminate || flags.early) [[unlikely]] {
            return follow_up(status, flags, size, to);
        }
        time_ += size;
        return {};
    }

    /// A black box, and one that has got nowhere, goes on to the end of the step.
    [[gnu::noinline]] Reached follow_up(abi::Status status, Flags flags, double size, double to) {
        constexpr int most_stalls = 1000;
        const double start = time_;
        for (int stalls = 0; stalls < most_stalls; status = do_step_v3(size, flags)) {
            const double end = time_ + size;
            const double reached =
                flags.reached >= time_ && flags.reached < end ? flags.reached : end;
            if (status == abi::discard && !flags.terminate)
                return {Reached::How::discarded, reached};
            if (flags.terminate) return {Reached::How::ended, reached};
            stalls = flags.early && reached == time_ ? stalls + 1 : 0;
            time_ = flags.early ? reached : end;
            if (flags.event && event_mode_) {
                instance_->enter_event_mode();
                if (!leave_event_mode()) return {Reached::How::ended, time_};
            }
            size = size_within(to);
            if (time_ == end || size == 0) return {};
            if (white_ && time_ > start) return {Reached::How::early, time_};
        }
        fail("it has returned early {} times without getting past {} s", most_stalls, time_);
    }

    Instance* instance_;
    bool event_mode_;
    bool white_;
    double fixed_step_;
    double time_ = 0;  // where the FMU itself believes it is
    Entry<abi::v2::DoStep> do_step_v2_{"DoStep"};
    Entry<abi::v3::DoStep> do_step_v3_{"DoStep"};
    Entry<abi::Plain> enter_step_mode_{"EnterStepMode"};
};

}  // namespace greybox::fmi::detail
