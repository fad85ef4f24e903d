#pragma once

// The four DEVStone models: nested levels of atomics that pass messages on in zero time.

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <greybox/devs/simulator.hpp>

namespace devstone {

namespace devs = greybox::devs;
using greybox::Time;

enum class Kind { li, hi, ho, homod };

struct Counts {
    std::uint64_t internal = 0;
    std::uint64_t external = 0;
    std::uint64_t events = 0;
};

struct Atomic {
    devs::In<int> in;
    devs::Out<int> out;
    Counts counts;
    bool active = false;

    [[nodiscard]] Time time_advance() const { return active ? Time{} : greybox::never; }
    void output() const { out.send(0); }

    void internal() {
        ++counts.internal;
        active = false;
    }

    void external() {
        ++counts.external;
        counts.events += in.size();
        active = true;
    }
};

struct Level {
    devs::In<int> in, in2;
    devs::Out<int> out, out2;
    Kind kind = Kind::li;
    std::vector<Level> child;  // one, or none in the innermost level
    std::vector<std::vector<Atomic>> rows;

    void couple(devs::Couplings& connect) const {
        if (child.empty()) {
            connect(in, rows[0][0].in);
            connect(rows[0][0].out, out);
            return;
        }
        connect(in, child[0].in);
        connect(child[0].out, out);
        if (kind == Kind::homod) {
            couple_triangle(connect);
        } else {
            couple_row(connect);
        }
    }

    void couple_row(devs::Couplings& connect) const {
        const std::vector<Atomic>& row = rows[0];
        if (kind == Kind::ho) connect(in2, child[0].in2);
        for (std::size_t i = 0; i < row.size(); ++i) {
            connect(kind == Kind::ho ? in2 : in, row[i].in);
            if (kind != Kind::li && i > 0) connect(row[i - 1].out, row[i].in);
            if (kind == Kind::ho) connect(row[i].out, out2);
        }
    }

    void couple_triangle(devs::Couplings& connect) const {
        for (const Atomic& atomic : rows[0]) {
            connect(in2, atomic.in);
            connect(atomic.out, child[0].in2);
            for (const Atomic& feeder : rows[1]) connect(feeder.out, atomic.in);
        }
        for (std::size_t r = 1; r < rows.size(); ++r) connect(in2, rows[r][0].in);
        for (std::size_t r = 2; r < rows.size(); ++r) {
            for (std::size_t i = 0; i < rows[r].size(); ++i) {
                connect(rows[r][i].out, rows[r - 1][i + 1].in);
            }
        }
    }
};

/// Width and depth are at least 1.
inline Level make(Kind kind, std::size_t width, std::size_t depth) {
    Level level;
    level.rows.emplace_back(1);
    for (std::size_t made = 1; made < depth; ++made) {
        Level outer;
        outer.kind = kind;
        outer.child.push_back(std::move(level));
        outer.rows.emplace_back(width - 1);
        if (kind == Kind::homod) {
            for (std::size_t size = width - 1; size > 0; --size) outer.rows.emplace_back(size);
        }
        level = std::move(outer);
    }
    return level;
}

/// Gives each input one message, and runs until all is passive. It may be called again.
inline void run(devs::Simulator<Level>& simulator) {
    simulator.inject(simulator.time(), simulator.model().in, 0);
    simulator.inject(simulator.time(), simulator.model().in2, 0);
    simulator.run();
}

inline Counts count(const Level& top) {
    Counts total;
    for (const Level* level = &top;; level = &level->child[0]) {
        for (const std::vector<Atomic>& row : level->rows) {
            for (const Atomic& atomic : row) {
                total.internal += atomic.counts.internal;
                total.external += atomic.counts.external;
                total.events += atomic.counts.events;
            }
        }
        if (level->child.empty()) return total;
    }
}

}  // namespace devstone
