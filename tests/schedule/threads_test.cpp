// options: -O1
// sanitizer: thread
#include <atomic>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <numeric>
#include <set>
#include <stdexcept>
#include <thread>
#include <vector>

#include <greybox/console/sweep.hpp>
#include <greybox/greybox.hpp>
#include <greybox/io/table.hpp>

#include <support/catch.hpp>

#include "../io/helpers.hpp"

namespace gb = greybox;
using namespace std::chrono_literals;
using support::contains;

namespace {

/// Calls out in everything that it does.
struct Probe {
    std::function<void(gb::Time)> stepped = [](gb::Time) {};
    std::function<void()> called = [] {};
    gb::EventInput<int> in{};
    gb::EventOutput<int> out{};

    void start(gb::Time) const { called(); }
    void step(gb::Step step) const {
        called();
        stepped(step.end);
        out.send(1);
    }
    void on_event(gb::Time) const { called(); }
    void stop(gb::Time) const { called(); }
};

/// Two steps can pass only while both are under way.
struct Meeting {
    std::atomic<int> arrived = 0;
    std::atomic<int> met = 0;

    void attend() {
        const int goal = arrived++ / 2 * 2 + 2;
        for (int i = 0; i < 50000 && arrived < goal; ++i) std::this_thread::sleep_for(100us);
        if (arrived < goal) throw std::runtime_error("the other step never came");
        ++met;
    }
};

/// A host's pool: one thread for each task.
struct Pool {
    gb::Executor executor() {
        return [this](std::function<void()> task) { threads.emplace_back(std::move(task)); };
    }
    std::vector<std::jthread> threads;
};

}  // namespace

TEST_CASE("independent steps are under way at once") {
    Pool pool;
    gb::Options options{.threads = 2, .parallel_threshold = 0ns};
    Meeting meeting;
    const Probe probe{[&](gb::Time) { meeting.attend(); }};
    const auto a = gb::white_box("a", probe, 1s);
    const auto b = gb::white_box("b", probe, 1s);
    const bool wired = GENERATE(false, true);
    SECTION("on the console's threads") {}
    SECTION("on the host's executor") {
        options.executor = pool.executor();
    }
    SECTION("ahead of what is certain") {
        options.secure_distance = 5s;
    }
    gb::Console console{options, a, b};
    if (wired) console.add(gb::connect(a.port(&Probe::out), b.port(&Probe::in)));
    console.run_until(1s);
    CHECK(meeting.met >= 2);
    CHECK(meeting.met == static_cast<int>(console.statistics().steps));
}

TEST_CASE("models are found to be costly, and cheap ones stay with the host") {
    std::mutex mutex;
    std::set<std::thread::id> used;
    const auto pause = GENERATE(0ms, 2ms);
    const Probe probe{[&](gb::Time) {
        std::this_thread::sleep_for(pause);
        const std::lock_guard lock(mutex);
        used.insert(std::this_thread::get_id());
    }};
    const gb::Options options{.threads = 2, .parallel_threshold = pause == 0ms ? 1000ms : 1ms};
    gb::Console console{options, gb::white_box("a", probe, 1s), gb::white_box("b", probe, 1s)};
    console.run_until(100s);
    CHECK(used.size() == (pause == 0ms ? 1 : 2));
    CHECK(used.contains(std::this_thread::get_id()));
}

TEST_CASE("a pinned model is called on its thread only") {
    std::vector<std::set<std::thread::id>> used(3);
    std::vector<gb::WhiteBox<Probe>> proxies;
    for (std::uint32_t i = 0; i < 3; ++i) {
        Probe probe{.called = [&used, i] { used[i].insert(std::this_thread::get_id()); }};
        proxies.push_back(gb::white_box(std::to_string(i), probe, 300ms * (i + 1)));
        proxies.back().pin(i);
    }
    gb::Console console{gb::Options{.threads = 3}, proxies,
                        gb::connect(proxies[0].port(&Probe::out), proxies[1].port(&Probe::in))};
    console.run_until(10s);
    proxies[2].set_state([](Probe& probe) { probe.called(); });
    console.stop();
    CHECK(used[0] == std::set{std::this_thread::get_id()});
    CHECK(used[1].size() == 1);
    CHECK(used[2].size() == 1);
    CHECK(std::set{*used[0].begin(), *used[1].begin(), *used[2].begin()}.size() == 3);
    CHECK_THROWS_WITH(proxies[0].pin(1), contains("before it joins"));
}

TEST_CASE("a run ends though the executor does nothing, or refuses") {
    std::vector<std::function<void()>> tasks;
    const bool refuses = GENERATE(false, true);
    {
        const gb::Options options{.threads = 4,
                                  .executor =
                                      [&](std::function<void()> task) {
                                          if (refuses) throw std::runtime_error("full");
                                          tasks.push_back(std::move(task));
                                      },
                                  .parallel_threshold = 0ns};
        gb::Console console{options, gb::white_box("a", Probe{}, 1s),
                            gb::white_box("b", Probe{}, 1s)};
        console.run_until(10s);
        CHECK(console.statistics().steps == 20);
    }
    CHECK(tasks.size() <= 3);
    for (const auto& task : tasks) task();
}

TEST_CASE("of two failures at once, the first in the composition is told") {
    const Probe failing{[](gb::Time end) {
        if (end == 3s) throw std::runtime_error("burst");
    }};
    const auto first = gb::white_box("first", failing, 1s);
    first.pin(1);
    gb::Console console{gb::Options{.threads = 2}, first, gb::white_box("second", failing, 1s)};
    CHECK_THROWS_WITH(console.run_until(10s),
                      contains("model 'first' at 3 s") && contains("burst"));
}

TEST_CASE("options for threads that cannot work are refused") {
    const auto make = [](const gb::Options& options, std::uint32_t thread = 0) {
        const auto proxy = gb::white_box("a", Probe{}, 1s);
        proxy.pin(thread);
        return gb::Console{options, proxy};
    };
    const gb::Executor executor = [](const std::function<void()>&) {};
    CHECK_THROWS_WITH(make({.threads = 0}), contains("threads must be"));
    CHECK_THROWS_WITH(make({.executor = executor}), contains("set threads"));
    CHECK_THROWS_WITH(make({.strategy = gb::Strategy::paper, .threads = 2}), contains("exact"));
    CHECK_THROWS_WITH(make({.threads = 2}, 2), contains("threads to 3 or more"));
    CHECK_THROWS_WITH(make({.threads = 2, .executor = executor}, 1), contains("host's thread"));
}

TEST_CASE("a sweep runs each combination, and gives one table on any number of threads") {
    const auto run = [](gb::Trial& trial) {
        if (trial.index() == 5) throw std::runtime_error("=bad, \xff");
        gb::Random random(trial.seed());
        double sum = 0;
        const Probe probe{[&](gb::Time) { sum += trial["gain"] * random.uniform(); }};
        gb::Console{gb::white_box("a", probe, 1s)}.run_until(gb::Time::from_seconds(trial["end"]));
        trial.put("sum", sum);
    };
    gb::SweepOptions options{{{"gain", {1, 10}}, {"end", {12, 24, 48}}}, 200, 7};
    const gb::Sweep serial(options, run);
    REQUIRE(serial.trials().size() == 1200);
    CHECK(serial.failures() == 1);
    CHECK(std::isnan(serial.numbers("sum")[5]));
    const std::vector<double> sums = serial.numbers("sum");
    CHECK(serial.trials()[800]["gain"] == 10);
    CHECK(serial.trials()[800]["end"] == 24);
    // 24 uniform draws times 10 have the mean 120 and the deviation 14.1.
    CHECK_THAT(std::accumulate(sums.begin() + 800, sums.begin() + 1000, 0.0) / 200,
               support::WithinAbs(120, 4));
    CHECK(std::set(sums.begin() + 6, sums.end()).size() == 1194);

    const io_test::Scratch scratch;
    serial.write(scratch.file);
    const std::string expected = scratch.bytes();
    CHECK_THAT(expected, support::starts_with("run,seed,gain,end,sum,error"));
    Pool pool;
    options.threads = 4;
    if (GENERATE(false, true)) options.executor = pool.executor();
    gb::Sweep(options, run).write(scratch.file);
    CHECK(scratch.bytes() == expected);
}

TEST_CASE("a sweep that cannot work is refused") {
    const auto nothing = [](gb::Trial&) {};
    CHECK_THROWS_WITH(gb::Sweep({{{"a", {}}}}, nothing), contains("'a' has no value"));
    CHECK_THROWS_WITH(gb::Sweep({{{"a", {1}}, {"a", {2}}}}, nothing), contains("names of their"));
    CHECK_THROWS_WITH(gb::Sweep({.repeats = 0}, nothing), contains("at least 1"));
    const gb::Sweep typo({}, [](gb::Trial& trial) { trial.put("y", trial["x"]); });
    CHECK_THROWS_WITH(typo.numbers("y"), contains("a run failed") && contains("'x'"));
}
