// sanitizer: thread
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>
#include <vector>

#include <support/catch.hpp>

#include "../io/helpers.hpp"
#include "rig.hpp"

using namespace report_rig;
using support::contains;
using support::ends_with;
namespace page = gb::detail::page;

namespace {

const page::Contents& written(const gb::Report& report) {
    report.write();
    return gb::detail::ReportAccess::contents(report);
}

std::uint64_t total(const page::Spans& spans) {
    std::int64_t count = 0;
    for (const page::Span& span : spans.spans()) count += span.count;
    return static_cast<std::uint64_t>(count);
}

std::vector<gb::Time> step_ends(const page::Lane& lane) {
    std::vector<gb::Time> ends;
    const page::Spans spans = lane.steps.all();
    for (const auto& [start, end, count] : spans.spans()) {
        for (std::int64_t i = 1; i <= count; ++i)
            ends.push_back(gb::Time::from_ticks(start + (end - start) * i / count));
    }
    return ends;
}

}  // namespace

TEST_CASE("a report changes no result, and holds what the models and observers saw") {
    const std::vector<gb::Options> ways{{},
                                        {.secure_distance = 2s},
                                        {.strategy = gb::Strategy::paper},
                                        {.strategy = gb::Strategy::conservative},
                                        {.threads = 2, .parallel_threshold = 0ns}};
    const auto way = GENERATE(0U, 1U, 2U, 3U, 4U);
    CAPTURE(way);
    gb::Options options = ways[way];
    options.stop_time = 40s;
    Pair bare{options}, observed{options}, reported{options};
    bare.console.run();

    std::vector<std::pair<std::int64_t, double>> values, samples;
    std::vector<std::int64_t> crossings, listed;
    observed.console.observe(observed.wave.port(&Wave::x),
                             [&](gb::Time now, double x) { values.emplace_back(now.ticks(), x); });
    observed.console.observe(
        observed.wave.crossings("half"),
        [&](gb::Time now, const gb::Crossing&) { crossings.push_back(now.ticks()); });
    observed.console.run();

    const io_test::Scratch scratch;
    const gb::Report report = gb::report(reported.console, scratch.file);
    reported.console.run();
    const page::Contents& contents = written(report);

    CHECK(reported.wave.state().ends == bare.wave.state().ends);
    CHECK(reported.kicker.port(&Kicker::heard).get() == bare.kicker.port(&Kicker::heard).get());
    const gb::Statistics counts = bare.console.statistics();
    CHECK(reported.console.statistics().steps == counts.steps);

    REQUIRE(contents.lanes.size() == 2);
    const page::Lane& wave = contents.lanes[0];
    CHECK(step_ends(wave) == bare.wave.state().ends);
    CHECK(total(wave.retries) > 100);
    CHECK((total(wave.rollbacks) > 0) == (options.strategy != gb::Strategy::conservative));
    CHECK(total(wave.retries) + total(wave.rollbacks) == counts.rollbacks);
    CHECK(total(wave.late) + total(contents.lanes[1].late) == counts.late_events);
    CHECK(total(wave.events) + total(contents.lanes[1].events) == counts.events);
    if (options.strategy == gb::Strategy::conservative) CHECK(counts.late_events > 0);

    for (const auto& [time, x] : contents.signals.at(0).series.points())
        samples.emplace_back(time, x);
    CHECK(samples == values);
    for (const auto& crossing : contents.watches.at(0).listed) listed.push_back(crossing.time);
    CHECK(listed == crossings);
    CHECK(contents.watches[0].signal == 0);
    CHECK(contents.watches[0].level == support::Approx(0.5));
}

TEST_CASE("a step's time goes to its own model, on any thread") {
    const io_test::Scratch scratch;
    Pair pair{{.threads = GENERATE(1U, 2U)},
              {.stepped = [](gb::Time) { std::this_thread::sleep_for(1ms); }}};
    const gb::Report report = gb::report(pair.console, scratch.file);
    pair.console.run_until(13s);
    // A sleep is never short, however busy the machine.
    CHECK(written(report).models.at(1).seconds >= 0.01);
    CHECK(written(report).seconds >= 0.01);
}

TEST_CASE("a report takes chosen outputs, a run under way, and models that join later") {
    const io_test::Scratch scratch;
    Pair pair;
    pair.console.run_until(5s);
    const bool chosen = GENERATE(false, true);
    const gb::Report report = chosen
                                  ? gb::report(pair.console, scratch.file, pair.wave.port(&Wave::x))
                                  : gb::report(pair.console, scratch.file);
    pair.console.run_until(10s);
    const auto late = make_wave("late", "half");
    pair.console.add(late);
    pair.console.run_until(20s);

    const page::Contents& contents = written(report);
    CHECK(contents.start == gb::Time{5s}.ticks());
    CHECK(contents.signals.size() == (chosen ? 1 : 4));
    CHECK(contents.wires.size() == 3);
    CHECK(step_ends(contents.lanes.at(2)) == late.state().ends);
    CHECK(contents.lanes[2].steps.all().spans().at(0).start == gb::Time{10s}.ticks());
    CHECK(total(contents.watches.at(1).rising) == 2);  // at pi/6 + 4 pi, and + 6 pi
    CHECK_THROWS_WITH(gb::report(pair.console, scratch.file), contains("has a report already"));
}

TEST_CASE("the old file stays until a whole page replaces it") {
    const io_test::Scratch scratch;
    std::ofstream{scratch.file} << "old";
    std::optional<Pair> pair;
    pair.emplace(gb::Options{}, Kicker{.stepped = [](gb::Time now) {
                     if (now > 9s) throw std::runtime_error("out of fuel");
                 }});
    pair->console.observe(pair->wave.crossings("half"), [](gb::Time, const gb::Crossing&) {});
    gb::report(pair->console, scratch.file);

    SECTION("a console that never ran writes none") {
        pair.reset();
        CHECK(scratch.bytes() == "old");
        std::ofstream{scratch.file} << "</html>\n";
    }
    SECTION("at a stop") {
        pair->console.run_until(5s);
        CHECK(scratch.bytes() == "old");
        pair->console.stop();
    }
    SECTION("when the console goes") {
        pair->console.run_until(5s);
        pair.reset();
        CHECK_THAT(scratch.bytes(), contains(R"("name":"kicker")"));
    }
    SECTION("at a failure") {
        CHECK_THROWS_WITH(pair->console.run_until(20s), contains("out of fuel"));
        CHECK_THAT(scratch.bytes(), contains("out of fuel"));
    }
    CHECK_THAT(scratch.bytes(), ends_with("</html>\n"));
    CHECK(std::distance(std::filesystem::directory_iterator{scratch.folder}, {}) == 1);
}

TEST_CASE("a report's errors name their cause") {
    const io_test::Scratch scratch;
    Pair pair;
    CHECK_THROWS_WITH(gb::report(pair.console, scratch.folder), contains("is a directory"));
    CHECK_THROWS_WITH(gb::report(pair.console, ""), contains("is empty"));
    const auto nested = scratch.folder / "inner" / "a.html";
    CHECK_THROWS_WITH(gb::report(pair.console, nested), contains("a.html: cannot be written"));
    pair.console.record(scratch.file);
    CHECK_THROWS_WITH(gb::report(pair.console, scratch.file), contains("being recorded to"));

    std::filesystem::create_directory(nested.parent_path());
    const gb::Report report = gb::report(pair.console, nested);
    report.plot("cost", 2s, 1);
    CHECK_THROWS_WITH(report.plot("cost", 1s, 1), contains("'cost' is at 2 s"));
    CHECK_THROWS_WITH(report.plot("cost", gb::never, 1), contains("never"));
    std::filesystem::remove(nested.parent_path());
    CHECK_THROWS_WITH(pair.console.stop(), contains("a.html: cannot be written"));
}
