#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <utility>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/io/detail/page/contents.hpp>

#include <support/catch.hpp>

namespace page = greybox::detail::page;

namespace {

/// The least and the greatest of each bucket, and whether it holds NaN.
std::map<std::int64_t, std::vector<double>> outline(const std::vector<page::Series::Point>& points,
                                                    std::int64_t width) {
    std::map<std::int64_t, std::vector<double>> buckets;
    for (const auto& [time, value] : points) {
        auto& own = buckets.try_emplace(time / width, std::vector{1e9, -1e9, 0.0}).first->second;
        own = {std::fmin(own[0], value), std::fmax(own[1], value), std::isnan(value) ? 1 : own[2]};
    }
    return buckets;
}

}  // namespace

TEST_CASE("a series that is reduced again and again keeps the extremes of every bucket") {
    greybox::Random random{1};
    page::Series series;
    std::vector<page::Series::Point> all;
    for (std::int64_t time = 0; all.size() < 20'000; time += random.bernoulli(0.01) ? 500 : 3) {
        double value = random.normal(0, 1);
        if (random.bernoulli(0.001)) value = std::numeric_limits<double>::quiet_NaN();
        if (random.bernoulli(0.001)) value = -std::numeric_limits<double>::infinity();
        all.push_back({time, value});
        series.add(time, value);
        if (series.size() > 500) REQUIRE(series.shrink());
    }
    REQUIRE(series.width() > 0);
    CHECK(series.size() > 150);
    CHECK(series.samples() == all.size());
    CHECK(series.points().back().time == all.back().time);
    CHECK(outline(series.points(), series.width()) == outline(all, series.width()));
}

TEST_CASE("a flat stretch and a regular grid take no room, and are no reduction") {
    page::Series series;
    page::Steps steps;
    for (std::int64_t i = 0; i < 600; ++i) {
        series.add(i, i < 300 ? 1 : 2);
        steps.add({i * 1'000'000'000 / 60, (i + 1) * 1'000'000'000 / 60, 1});
    }
    CHECK(series.size() == 4);
    CHECK(series.points()[1].time == 299);
    CHECK(series.width() == 0);
    steps.undo_after(4'000'000'000);
    REQUIRE(steps.all().size() == 1);
    CHECK(steps.all().spans()[0].count == 240);
}

TEST_CASE("marks stay within their budget, and none is lost from the count") {
    page::Contents contents;
    page::Lane& lane = contents.lanes.emplace_back();
    constexpr auto total = static_cast<std::int64_t>(page::most_spans * 3 / 2);
    for (std::int64_t i = 0; i < total; ++i) {
        const std::int64_t time = 10 * i - (i % 7 == 6 ? 15 : 0);
        lane.rollbacks.add({time, time + 4, 1});
        contents.grew();
    }
    contents.trim();
    CHECK(lane.rollbacks.size() <= page::most_spans);
    std::int64_t count = 0;
    for (const page::Span& span : lane.rollbacks.spans()) count += span.count;
    CHECK(count == total);
    CHECK(std::ranges::is_sorted(lane.rollbacks.spans(), {}, &page::Span::start));
}
