#pragma once

// What one model did over time.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include <greybox/io/detail/page/series.hpp>

namespace greybox::detail::page {

/// So many things between two times.
struct Span {
    std::int64_t start;
    std::int64_t end;
    std::int64_t count;
};

/// Spans in the order of their starts. Once reduced, those that start in one bucket are one span,
/// with the sum of their counts.
class Spans {
public:
    /// It may start a little before the latest.
    void add(Span span) {
        auto place = spans_.end();
        while (place != spans_.begin() && place[-1].start > span.start) --place;
        if (place != spans_.begin() &&
            (buckets_.together(place[-1].start, span.start) ||
             (place[-1].start == span.start && place[-1].end == span.end))) {
            absorb(place[-1], span);
        } else {
            spans_.insert(place, span);
        }
    }

    /// False if it cannot be made smaller.
    bool shrink() {
        const std::size_t before = spans_.size();
        if (before == 0) return false;
        const auto span = static_cast<double>(spans_.back().start - spans_.front().start);
        while (4 * spans_.size() > 3 * before && buckets_.widen(span, before)) {
            std::size_t last = 0;
            for (std::size_t i = 1; i < spans_.size(); ++i) {
                if (buckets_.together(spans_[last].start, spans_[i].start)) {
                    absorb(spans_[last], spans_[i]);
                } else {
                    spans_[++last] = spans_[i];
                }
            }
            spans_.resize(last + 1);
        }
        spans_.shrink_to_fit();
        return spans_.size() < before;
    }

    [[nodiscard]] const std::vector<Span>& spans() const { return spans_; }
    [[nodiscard]] std::size_t size() const { return spans_.size(); }
    [[nodiscard]] std::int64_t width() const { return buckets_.width(); }

private:
    static void absorb(Span& span, const Span& other) {
        span.end = std::max(span.end, other.end);
        span.count += other.count;
    }

    std::vector<Span> spans_;
    Buckets buckets_;
};

/// Steps that follow each other. A run of equal ones is one span, so a regular grid takes no room.
class Steps {
public:
    void add(Span steps) {
        if (!recent_.empty() && steps.count == 1) {
            Span& last = recent_.back();
            // A period that is no whole number of ticks gives steps that differ by one.
            const std::int64_t length = (last.end - last.start) / last.count;
            const std::int64_t slack = length > 1000 ? 1 : 0;
            if (std::abs(steps.end - steps.start - length) <= slack) {
                last.end = steps.end;
                ++last.count;
                return;
            }
        }
        recent_.push_back(steps);
    }

    /// Forgets the steps after `time`, where one of them ends.
    void undo_after(std::int64_t time) {
        while (!recent_.empty() && recent_.back().start >= time) recent_.pop_back();
        if (recent_.empty() || recent_.back().end <= time) return;
        Span& last = recent_.back();
        const double share =
            static_cast<double>(time - last.start) / static_cast<double>(last.end - last.start);
        last.count =
            std::max<std::int64_t>(std::llround(share * static_cast<double>(last.count)), 1);
        last.end = time;
    }

    /// The steps that end before `time` will not be undone, so they may be reduced.
    void commit(std::int64_t time) {
        auto span = recent_.begin();
        for (; recent_.end() - span > 1 && span->end < time; ++span) settled.add(*span);
        recent_.erase(recent_.begin(), span);
    }

    [[nodiscard]] Spans all() const {
        Spans spans = settled;
        for (const Span& span : recent_) spans.add(span);
        return spans;
    }

    Spans settled;

private:
    std::vector<Span> recent_;
};

struct Lane {
    Steps steps;
    Spans rollbacks;  // from where it went back to, to where it had been
    Spans retries;    // the steps in which attempts were taken back
    Spans late;       // from when an event was due, to where the model was
    Spans events;
};

}  // namespace greybox::detail::page
