#pragma once

// The workloads as greybox's DEVS models, in Parallel DEVS.

#include <cstddef>
#include <cstdint>
#include <vector>

#include <greybox/devs/simulator.hpp>

#include "workloads.hpp"

#include "examples/devstone/models.hpp"

namespace bench {

namespace devs = greybox::devs;
using gb::Time;

class HiSide {
public:
    explicit HiSide(const Hi& hi)
        : simulator_(devstone::make(devstone::Kind::hi, hi.width, hi.depth)) {}

    [[gnu::noinline]] void run_lap() { devstone::run(simulator_); }

    [[nodiscard]] Outcome outcome() const {
        Outcome sum;
        for (const devstone::Level* level = &simulator_.model();; level = &level->child[0]) {
            for (const devstone::Atomic& atomic : level->rows[0]) {
                sum.add({atomic.counts.internal, atomic.counts.external, atomic.counts.events});
            }
            if (level->child.empty()) return sum;
        }
    }

private:
    devs::Simulator<devstone::Level> simulator_;
};

struct Holder {
    /// The data members other than ports.
    static constexpr std::size_t own_bytes = sizeof(HoldState) + sizeof(Time);

    devs::In<std::uint64_t> in{};
    devs::Out<std::uint64_t> out{};
    HoldState state;
    Time left{};

    void start() { left = Time::from_ticks(state.draw()); }
    [[nodiscard]] Time time_advance() const { return left; }
    void output() const { out.send(state.outcome.internal); }

    void internal() {
        ++state.outcome.internal;
        left = Time::from_ticks(state.draw());
    }

    void external(Time elapsed, Time now) {
        ++state.outcome.external;
        state.outcome.receive(now.ticks(), in.front());
        left -= elapsed;
    }
};

struct Ring {
    std::vector<Holder> holders;

    void couple(devs::Couplings& connect) const {
        for (std::size_t i = 0; i < holders.size(); ++i) {
            connect(holders[i].out, holders[(i + 1) % holders.size()].in);
        }
    }
};

class HoldSide {
public:
    explicit HoldSide(const Hold& hold) : hold_(hold), simulator_(make_ring(hold.atomics)) {}

    [[gnu::noinline]] void run_lap() {
        simulator_.run_until(Time::from_ticks(hold_.end_of(++lap_) - 1));
    }

    [[nodiscard]] Outcome outcome() const {
        Outcome sum;
        for (const Holder& holder : simulator_.model().holders) sum.add(holder.state.outcome);
        return sum;
    }

private:
    static Ring make_ring(std::size_t size) {
        Ring ring;
        ring.holders.reserve(size);
        for (std::size_t i = 0; i < size; ++i) ring.holders.push_back({.state = HoldState{i}});
        return ring;
    }

    Hold hold_;
    std::int64_t lap_ = 0;
    devs::Simulator<Ring> simulator_;
};

struct Generator {
    devs::Out<std::uint64_t> out;
    Outcome outcome;

    [[nodiscard]] Time time_advance() const { return Time::from_ticks(Gpt::period); }
    void output() const { out.send(outcome.internal); }
    void internal() { ++outcome.internal; }
};

struct Processor {
    devs::In<std::uint64_t> in;
    devs::Out<std::uint64_t> out;
    Time left = gb::never;
    std::uint64_t job = 0;
    Outcome outcome;

    [[nodiscard]] Time time_advance() const { return left; }
    void output() const { out.send(job); }

    void internal() {
        ++outcome.internal;
        left = gb::never;
    }

    void external(Time elapsed) {
        ++outcome.external;
        if (left == gb::never) {
            job = in.front();
            left = Time::from_ticks(Gpt::service);
        } else {
            left -= elapsed;
        }
    }
};

struct Transducer {
    devs::In<std::uint64_t> sent, done;
    Outcome outcome;

    void external(Time, Time now) {
        ++outcome.external;
        for (const std::uint64_t job : sent) outcome.receive(now.ticks(), job);
        for (const std::uint64_t job : done) outcome.receive(now.ticks(), ~job);
    }
};

struct Shop {
    Generator generator;
    Processor processor;
    Transducer transducer;

    void couple(devs::Couplings& connect) const {
        connect(generator.out, processor.in);
        connect(generator.out, transducer.sent);
        connect(processor.out, transducer.done);
    }
};

class GptSide {
public:
    explicit GptSide(const Gpt& gpt) : gpt_(gpt) {}

    [[gnu::noinline]] void run_lap() {
        simulator_.run_until(Time::from_ticks(gpt_.end_of(++lap_) - 1));
    }

    [[nodiscard]] Outcome outcome() const {
        const Shop& shop = simulator_.model();
        Outcome sum;
        sum.add(shop.generator.outcome);
        sum.add(shop.processor.outcome);
        sum.add(shop.transducer.outcome);
        return sum;
    }

private:
    Gpt gpt_;
    std::int64_t lap_ = 0;
    devs::Simulator<Shop> simulator_{Shop{}};
};

}  // namespace bench
