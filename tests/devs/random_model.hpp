#pragma once

// Random nested models as plain data, for both the library and the textbook simulator to run.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

namespace random_model {

using Value = std::uint64_t;
using Millis = std::int64_t;
using Bags = std::array<std::vector<Value>, 2>;

inline constexpr Millis forever = 1'000'000;
inline constexpr Millis horizon = 24;  // after which every atomic is passive

inline Value mix(Value hash, Value value) {
    hash = (hash ^ value ^ (hash >> 29U)) * 0x9e3779b97f4a7c15U + 1;
    return hash ^ (hash >> 32U);
}

/// An atomic whose state is a hash of all that it has seen, and decides all that it does.
struct Brain {
    Value hash = 0;
    bool sees_order = true;
    Millis advance = forever;
    Millis last = 0;
    int streak = 0;  // transitions in this instant, bounded so that every instant ends

    void draw(Millis now) {
        streak = now == last ? streak + 1 : 0;
        last = now;
        hash = mix(hash, static_cast<Value>(now));
        constexpr std::array<Millis, 8> choices{0, 0, 1, 1, 2, 3, 4, forever};
        advance = choices[hash % choices.size()];
        if (advance == 0 && streak > 3) advance = 1;
        if (now + advance > horizon) advance = forever;
    }

    template <class Send>
    void output(Send send) const {
        for (Value i = 0; i < (hash >> 8U) % 4; ++i) send(mix(hash, i) % 2, mix(hash, i + 9));
    }

    void internal(Millis now) {
        hash = mix(hash, 1);
        draw(now);
    }

    void external(const Bags& bags, Millis elapsed, Millis now) {
        const Millis left = advance == forever ? forever : advance - elapsed;
        hash = mix(hash, static_cast<Value>(elapsed));
        for (const auto& bag : bags) {
            Value sum = 0;
            for (const Value value : bag) sum = sees_order ? mix(sum, value) : sum + value;
            hash = mix(hash, sum);
        }
        draw(now);
        if ((hash >> 16U) % 3 == 0) advance = left;
    }

    void confluent(const Bags& bags, Millis elapsed, Millis now) {
        external(bags, elapsed, now);
        internal(now);
    }
};

inline constexpr std::size_t own = ~std::size_t{0};

struct End {
    std::size_t part;  // or `own`
    std::size_t port;
    friend bool operator==(const End&, const End&) = default;
};

using Link = std::pair<End, End>;

/// Among the parts of a coupled model, the kinds come in this order.
enum class Kind { plain, coupled, custom_confluent };

/// Each model has two inputs and two outputs.
struct Spec {
    Kind kind = Kind::coupled;
    Value seed = 0;
    bool sees_order = true;
    std::vector<Spec> parts{};
    std::vector<Link> links{};

    /// A Select function, which depends on the whole imminent set.
    [[nodiscard]] std::size_t select(const std::vector<std::size_t>& imminent) const {
        Value hash = seed;
        for (const std::size_t place : imminent) hash = mix(hash, place);
        return imminent[hash % imminent.size()];
    }

    [[nodiscard]] std::size_t atomics() const {
        std::size_t count = kind == Kind::coupled ? 0 : 1;
        for (const Spec& part : parts) count += part.atomics();
        return count;
    }
};

struct Injection {
    Millis time;
    bool afterwards;  // after the rounds of that instant, and not in its first
    Bags bags;
};

struct Shape {
    bool self_links = true;
    bool sees_order = true;
    bool late_injections = true;
};

struct Case {
    Spec top;
    std::vector<Injection> injections;

    Case(Value seed, Shape shape) {
        std::mt19937_64 random(seed);
        top = coupled(random, shape, seed % 4);
        for (Millis time = 1; time < horizon; ++time) {
            if (random() % 3 != 0) continue;
            Injection injection{time, shape.late_injections && random() % 3 == 0, {}};
            for (Value i = 0, count = 1 + random() % 3; i < count; ++i) {
                const Value value = random();
                injection.bags[value % 2].push_back(value);
            }
            injections.push_back(injection);
        }
    }

private:
    static Spec coupled(std::mt19937_64& random, Shape shape, Value depth) {
        Spec spec{Kind::coupled, random()};
        const std::size_t count = random() % 20 == 0 ? 0 : 1 + random() % 6;
        std::vector<Kind> kinds(count);
        for (Kind& kind : kinds) kind = static_cast<Kind>(random() % 3);
        if (depth == 0) std::replace(kinds.begin(), kinds.end(), Kind::coupled, Kind::plain);
        std::sort(kinds.begin(), kinds.end());
        for (const Kind kind : kinds) {
            spec.parts.push_back(kind == Kind::coupled ? coupled(random, shape, depth - 1)
                                                       : Spec{kind, random(), shape.sees_order});
        }
        const auto end = [&] {
            const std::size_t part = random() % (count + 1);
            return End{part == count ? own : part, random() % 2};
        };
        for (std::size_t tries = (1 + random() % 3) * (count + 1); tries > 0; --tries) {
            const Link link{end(), end()};
            const bool same = link.first.part == link.second.part;
            if (same && (link.first.part == own || !shape.self_links)) continue;
            if (std::count(spec.links.begin(), spec.links.end(), link) == 0) {
                spec.links.push_back(link);
            }
        }
        return spec;
    }
};

/// What a run has computed.
struct Result {
    std::vector<Value> states;  // by atomic
    std::array<std::vector<std::pair<Millis, Value>>, 2> outputs;
    friend bool operator==(const Result&, const Result&) = default;
};

/// One transition: its time, kind, elapsed time and the state after it.
using Mark = std::array<Value, 4>;
using Marks = std::vector<std::vector<Mark>>;  // by atomic

}  // namespace random_model
