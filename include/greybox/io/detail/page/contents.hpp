#pragma once

// All that a report shows. Times are in ticks.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include <greybox/io/detail/page/lane.hpp>
#include <greybox/io/detail/page/series.hpp>

namespace greybox::detail::page {

// What bounds a report's memory and file, however long the run.
inline constexpr std::size_t most_points = std::size_t{1} << 20U;
inline constexpr std::size_t most_spans = std::size_t{1} << 18U;
inline constexpr std::size_t most_signals = 512;
inline constexpr std::size_t most_elements = 64;  // of one output
inline constexpr std::size_t most_lanes = 256;
inline constexpr std::size_t most_watches = 256;
inline constexpr std::size_t most_listed = 20'000;  // crossings
inline constexpr std::size_t most_pairs = 15'000;   // of one output of an entity

inline constexpr std::int64_t nobody = -1;

struct Model {
    std::string name;
    bool white = false;
    double step = 0;
    double seconds = 0;  // of wall time
    std::uint64_t steps = 0;
    std::uint64_t events = 0;
    std::uint64_t rollbacks = 0;
    std::uint64_t late = 0;
};

struct Wire {
    std::uint32_t from;
    std::string output;
    std::uint32_t to;
    std::string input;
    std::string kind;  // "sampled", "event" or "bus"
};

struct Signal {
    std::int64_t model;
    std::string name;
    Series series{};
};

struct Watch {
    struct Listed {
        std::int64_t time;
        double value;
        double error;
        bool rising;
        bool missed;
    };

    std::int64_t model;
    std::string name;
    double level = 0;
    double worst = 0;
    std::int64_t signal = nobody;  // that it is drawn on
    Spans rising{};
    Spans falling{};
    Spans missed{};
    std::vector<Listed> listed{};
};

/// What an entity has learned of one output.
struct Learned {
    struct Score {
        std::string name;
        double validation;
        double test;
        double seconds;
        std::string failure;
    };

    struct Pair {
        std::int64_t sample;
        double observed;
        double predicted;
    };

    std::string entity;
    std::string output;
    std::string selected;
    std::uint64_t training_samples = 0;
    std::uint64_t test_samples = 0;
    std::optional<double> persistence{};
    std::vector<Score> scores{};
    std::vector<Pair> pairs{};
    std::vector<std::string> notes{};
};

struct Contents {
    /// To be called for each point or span that is added. Now and then it reduces the largest.
    void grew() {
        constexpr std::size_t stride = 4096;
        if (++growth % stride == 0) trim();
    }

    void trim() {
        std::vector<Series*> series;
        for (Signal& signal : signals) series.push_back(&signal.series);
        fit(series, most_points);
        std::vector<Spans*> spans;
        for (Lane& lane : lanes) {
            lane.steps.commit(end);
            spans.insert(spans.end(), {&lane.steps.settled, &lane.rollbacks, &lane.retries,
                                       &lane.late, &lane.events});
        }
        for (Watch& watch : watches)
            spans.insert(spans.end(), {&watch.rising, &watch.falling, &watch.missed});
        fit(spans, most_spans);
    }

    std::string title;
    std::vector<std::string> notes;

    // Of the console, if there is one
    std::string strategy;
    std::uint32_t threads = 0;
    std::int64_t start = 0;
    std::int64_t end = 0;
    std::optional<std::int64_t> goal;
    std::optional<std::string> failure;
    double seconds = 0;  // of wall time
    std::vector<Model> models;
    std::deque<Lane> lanes;  // of the first models
    std::vector<Wire> wires;
    std::deque<Watch> watches;
    bool watches_left_out = false;

    std::deque<Signal> signals;
    bool signals_left_out = false;

    std::vector<Learned> learned;
    std::size_t growth = 0;

private:
    template <class Part>
    static void fit(const std::vector<Part*>& parts, std::size_t most) {
        while (true) {
            std::size_t total = 0;
            Part* largest = nullptr;
            for (Part* part : parts) {
                total += part->size();
                if (largest == nullptr || part->size() > largest->size()) largest = part;
            }
            if (total <= most || !largest->shrink()) return;
        }
    }
};

}  // namespace greybox::detail::page
