#pragma once

// Evaluates direct feedthrough. That is done when the instant is certain, and is never undone.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <string>
#include <variant>
#include <vector>

#include <fmt/format.h>

#include <greybox/schedule/detail/anderson.hpp>
#include <greybox/schedule/detail/diagnosis.hpp>
#include <greybox/schedule/detail/history.hpp>

namespace greybox::detail {

inline constexpr const char* how_to_break_a_loop =
    "break it by letting one of them set its output in step() and not in feedthrough(), which "
    "delays that by one step";

/// When feedthrough is evaluated in the instant of `stamp`.
inline Stamp feedthrough_stamp(const Timeline& timeline, const Node& node, Stamp stamp) {
    const std::uint64_t turn = stamp.time == timeline.host.time ? timeline.host.phase : 0;
    return {stamp.time, turn | phase::feedthrough | node.rank * phase::round};
}

[[noreturn]] inline void fail_now(Node& node) {
    node.failure.thrown = std::current_exception();
    throw NodeFailed{&node};
}

inline void evaluate_once(Timeline& timeline, Node& node, Stamp stamp) {
    node.at.last = stamp;
    try {
        call_model(timeline, node, [&] { node.evaluate(timeline, stamp); });
    } catch (...) {
        fail_now(node);
    }
}

inline void end_evaluation(Timeline& timeline, Node& node) {
    forget_all(node);
    node.at.due.phase = phase::step_start;
    if (node.stale != no_stamp) find_stale(node);
    node.reschedule(timeline);
}

/// Models whose feedthrough depends on each other's. Those that stand at an instant are evaluated
/// together, in sweeps.
class Loop {
public:
    /// In the order of a sweep.
    std::vector<Node*> members;

    /// The outputs that a sweep reads before it has set them. They are the unknowns.
    std::vector<Target> torn;

    /// If no output depends on itself, so many sweeps are exact. Otherwise zero.
    std::size_t sweeps = 0;

    double tolerance = 0;
    std::uint32_t most_iterations = 0;

    void solve(Timeline& timeline, Stamp stamp) {
        if (sweeps == 0) {
            iterate(timeline, stamp);
        } else {
            for (std::size_t i = 0; i < sweeps; ++i) sweep(timeline, stamp);
        }
        for (Node* member : members) {
            if (member->at.due == stamp) end_evaluation(timeline, *member);
        }
    }

private:
    void sweep(Timeline& timeline, Stamp stamp) {
        for (Node* member : members) {
            if (member->at.due == stamp) evaluate_once(timeline, *member, stamp);
        }
    }

    template <class Use>
    void for_each_unknown(Stamp stamp, Use&& use) {
        for (const Target& port : torn) {
            if (port.node->at.due == stamp) use(*port.node->links[port.port].signal);
        }
    }

    /// Real numbers are iterated. The rest must only stop changing, and a digest tells that.
    std::size_t read(Stamp stamp, std::vector<double>& numbers) {
        cells_.clear();
        for_each_unknown(stamp,
                         [&](const SignalBase& signal) { signal.cells_at(stamp.time, cells_); });
        numbers.clear();
        std::size_t digest = 0;
        for (const Cell& cell : cells_) {
            if (const double* number = std::get_if<double>(&cell)) {
                numbers.push_back(*number);
            } else {
                digest = digest * 1000003 + std::hash<Cell>{}(cell);
            }
        }
        return digest;
    }

    void iterate(Timeline& timeline, Stamp stamp) {
        std::size_t digest = read(stamp, guess_);
        anderson_.restart(guess_);
        double worst = 0;
        for (std::uint32_t iteration = 0; iteration < most_iterations; ++iteration) {
            sweep(timeline, stamp);
            if (std::exchange(digest, read(stamp, result_)) != digest ||
                result_.size() != guess_.size()) {
                guess_ = result_;  // it is another function now
                anderson_.restart(guess_);
                worst = 1;
                continue;
            }
            worst = 0;
            for (std::size_t i = 0; i < guess_.size(); ++i) {
                const double change = std::abs(result_[i] - guess_[i]) / (1 + std::abs(result_[i]));
                if (std::isnan(change) || change > worst) worst = change;
            }
            if (worst <= tolerance) return;
            if (!std::isfinite(worst)) break;
            anderson_.improve(guess_, result_);
            const double* next = guess_.data();
            for_each_unknown(
                stamp, [&](SignalBase& signal) { signal.set_numbers(timeline, stamp, next); });
        }
        give_up(stamp, worst);
    }

    [[noreturn]] void give_up(Stamp stamp, double worst) {
        Node& node = **std::find_if(members.begin(), members.end(),
                                    [&](const Node* member) { return member->at.due == stamp; });
        try {
            fail(
                "the algebraic loop of {} does not converge: its values still change by {:.3g}, "
                "and {} iterations are the limit; start it nearer its solution, or {}",
                list_names({members.begin(), members.end()}), worst, most_iterations,
                how_to_break_a_loop);
        } catch (...) {
            fail_now(node);
        }
    }

    Anderson anderson_;
    std::vector<Cell> cells_;
    std::vector<double> guess_, result_;
};

inline void evaluate_feedthrough(Timeline& timeline, Node& node) {
    if (node.loop != nullptr) {
        node.loop->solve(timeline, node.at.due);
        return;
    }
    evaluate_once(timeline, node, node.at.due);
    end_evaluation(timeline, node);
}

}  // namespace greybox::detail
