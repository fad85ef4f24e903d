#pragma once

// A chain of cheap models with five step sizes, run by a console and by a hand-written loop.

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <greybox/greybox.hpp>

namespace bench {

namespace gb = greybox;

/// It never settles, so a value that is read at the wrong time shows in the result.
struct Link {
    gb::Input<double> input{1.0};
    gb::Output<double> output;
    void step(gb::Step step) { output += step.seconds() * (input - 0.001 * output); }
};

inline gb::Time link_step(std::size_t place) {
    constexpr std::array<int, 5> milliseconds{1, 5, 2, 10, 4};
    return std::chrono::milliseconds{milliseconds[place % milliseconds.size()]};
}

class ChainConsole {
public:
    explicit ChainConsole(std::size_t size) : links_(make_links(size)), console_(links_) {
        for (std::size_t i = 1; i < size; ++i) {
            console_.add(gb::connect(links_[i - 1].output(), links_[i].input()));
        }
    }

    void run_until(gb::Time end) { console_.run_until(end); }
    [[nodiscard]] gb::Statistics statistics() const { return console_.statistics(); }

    [[nodiscard]] std::vector<double> outcome() const {
        std::vector<double> values;
        for (const auto& link : links_) values.push_back(link.output().get());
        return values;
    }

private:
    static std::vector<gb::WhiteBox<Link>> make_links(std::size_t size) {
        std::vector<gb::WhiteBox<Link>> links;
        for (std::size_t i = 0; i < size; ++i) {
            links.push_back(gb::white_box("link" + std::to_string(i), Link{}, link_step(i)));
        }
        return links;
    }

    std::vector<gb::WhiteBox<Link>> links_;
    gb::Console console_;
};

/// Sweeps the chain from its head at every multiple of the shortest step.
class ChainLoop {
public:
    explicit ChainLoop(std::size_t size) : slots_(size) {
        for (std::size_t i = 0; i < size; ++i) {
            slots_[i].step = {gb::Time{}, link_step(i)};
            if (i > 0) slots_[i].link.input = *slots_[i - 1].link.output;
        }
    }

    [[gnu::noinline]] void run_until(gb::Time end) {
        while (now_ < end) {
            now_ += link_step(0);
            double upstream = *Link{}.input;
            for (auto& [link, step] : slots_) {
                if (step.end == now_) {
                    link.step(step);
                    link.input = upstream;
                    step = {now_, gb::Time::from_ticks(2 * now_.ticks() - step.start.ticks())};
                    ++steps_;
                }
                upstream = link.output;
            }
        }
    }

    [[nodiscard]] std::uint64_t steps() const { return steps_; }

    [[nodiscard]] std::vector<double> outcome() const {
        std::vector<double> values;
        for (const Slot& slot : slots_) values.push_back(slot.link.output);
        return values;
    }

private:
    struct Slot {
        Link link;
        gb::Step step;
    };

    std::vector<Slot> slots_;
    gb::Time now_;
    std::uint64_t steps_ = 0;
};

}  // namespace bench
