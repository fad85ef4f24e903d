#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <greybox/core/time.hpp>

namespace greybox::devs::detail {

/// When each atomic is next due. A few are scanned. More are kept in a tournament tree, whose way
/// from a leaf to the root is known before any of it is loaded, unlike a heap's.
class Agenda {
public:
    /// Nothing is due.
    void reset(std::size_t count) {
        constexpr std::size_t few = 12;
        scanned_ = count <= few;
        leaves_ = scanned_ ? 0 : count;
        nodes_.assign(leaves_ + count, {never, 0});
        for (std::uint32_t i = 0; i < count; ++i) nodes_[leaves_ + i].atom = i;
        if (!scanned_) nodes_[0].time = Time::from_ticks(-1);  // ends every climb
    }

    [[nodiscard, gnu::always_inline]] Time first() const {
        if (!scanned_) return nodes_[1].time;
        std::int64_t time = never.ticks();
        for (const Node& node : nodes_) time = std::min(time, node.time.ticks());
        return Time::from_ticks(time);
    }

    /// Takes out all that are due at `time`, the first time, and writes them at `out` in order.
    [[gnu::always_inline]] std::uint32_t* take(Time time, std::uint32_t* out) {
        if (scanned_) {
            for (Node& node : nodes_) {
                if (node.time != time) continue;
                *out++ = node.atom;
                node.time = never;
            }
            return out;
        }
        std::uint32_t* const begin = out;
        do {
            *out++ = nodes_[1].atom;
            replay(nodes_[1].atom, never);
        } while (nodes_[1].time == time);
        if (out - begin > 1) std::sort(begin, out);
        return out;
    }

    /// `old` is its present entry, or `never` for none.
    [[gnu::always_inline]] void move(std::uint32_t atom, Time old, Time time) {
        if (scanned_) {
            nodes_[atom].time = time;
        } else if (time < old) {
            Node* const nodes = nodes_.data();
            for (std::size_t i = leaves_ + atom; time < nodes[i].time; i /= 2)
                nodes[i] = {time, atom};
        } else if (old < time) {
            replay(atom, time);
        }
    }

private:
    struct Node {
        Time time;
        std::uint32_t atom;
    };

    void replay(std::uint32_t atom, Time time) {
        Node* const nodes = nodes_.data();
        std::size_t i = leaves_ + atom;
        std::int64_t ticks = time.ticks();
        nodes[i].time = time;
        do {
            const Node rival = nodes[i ^ 1U];
            // By a mask, because the compiler would make a branch of it, and a bad one.
            const std::uint32_t lost = rival.time.ticks() < ticks ? ~0U : 0U;
            atom ^= (atom ^ rival.atom) & lost;
            ticks = std::min(ticks, rival.time.ticks());
            i /= 2;
            nodes[i] = {Time::from_ticks(ticks), atom};
        } while (i > 1);
    }

    bool scanned_ = true;
    std::size_t leaves_ = 0;
    std::vector<Node> nodes_;
};

}  // namespace greybox::devs::detail
