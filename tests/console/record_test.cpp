#include <atomic>
#include <filesystem>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include <greybox/io/table.hpp>
#include <io/helpers.hpp>
#include <support/catch.hpp>

#include "models.hpp"

using namespace console_test;

namespace {

using support::contains;

using io_test::Numbers;
using io_test::Scratch;

struct Panel {
    struct Pose {
        double x = 0;
    };
    gb::Output<std::vector<double>> pair;
    gb::Output<std::string> mode{"idle, cold"};
    gb::Output<Pose> pose;
    void start(gb::Time /*now*/) { pair->resize(2); }
    void step(gb::Step step) {
        *pair = {0, step.end.seconds() / 3};
        if (step.end > 2s) pair->clear();
    }
};

TEST_CASE("a recording reads back exactly") {
    const Scratch scratch;
    gb::Console console{GENERATE(from_range(all_strategies())), tank("tank", 1500ms),
                        gb::white_box("panel", Panel{}, 1s)};
    console.record(scratch.file);
    console.run_until(1s);
    console.run_until(2s);
    const gb::Table table = gb::read_table(scratch.file);
    CHECK(table.names() ==
          io_test::Texts{"time", "tank.output", "panel.pair[0]", "panel.pair[1]", "panel.mode"});
    CHECK(table.numbers("time") == Numbers{0, 1, 1.5, 2});
    CHECK(table.numbers("tank.output") == Numbers{0, 0, 1.5, 1.5});
    CHECK(table.numbers(3) == Numbers{0, 1.0 / 3, 1.0 / 3, 2.0 / 3});
    CHECK(table.text(0, "panel.mode") == "idle, cold");
    CHECK_THROWS_WITH(console.run_until(3s), contains("port 'pair'") && contains("from 2 to 0"));
}

TEST_CASE("chosen ports are recorded at an interval") {
    const Scratch scratch;
    auto box = tank();
    gb::Console console{box, tank("other")};
    console.run_until(1s);
    console.record(scratch.file, 750ms, box.output());
    console.run_until(3s);
    CHECK(scratch.bytes() == "time,tank.output\n1.5,1\n2.25,2\n3,3\n");
}

TEST_CASE("a recorder's interval does not keep a run going") {
    const Scratch scratch;
    gb::Console console{tank("tank", gb::never)};
    console.record(scratch.file, 1s);
    console.run();
    CHECK(scratch.bytes() == "time,tank.output\n0,0\n");
}

TEST_CASE("a bad path is reported at once, and an old file lasts until the run") {
    const Scratch scratch;
    std::ofstream{scratch.file} << "old";
    gb::Console console{tank()};
    CHECK_THROWS_WITH(console.record(scratch.folder / "none" / "a.csv"),
                      contains("a.csv: cannot be written"));
    CHECK_THROWS_WITH(console.record(scratch.folder), contains("cannot be written"));
    console.record(scratch.file);
    CHECK_THROWS_WITH(console.record(scratch.file), contains("already"));
    CHECK(scratch.bytes() == "old");
    console.run_until(1s);
    console.stop();
    CHECK(scratch.bytes() == "time,tank.output\n0,0\n1,1\n");
}

TEST_CASE("a full disk fails the run") {
    if (!std::filesystem::exists("/dev/full")) return;
    gb::Console console{tank()};
    console.record("/dev/full");
    CHECK_THROWS_WITH(console.run_until(1s), contains("/dev/full: cannot be written"));
    CHECK(console.status() == gb::Status::failed);
}

TEST_CASE("the rows before a failure are kept") {
    const Scratch scratch;
    auto box = tank();
    box.set_state([](Tank& model) { model.bursts_above = 2; });
    gb::Console console{GENERATE(from_range(all_strategies())), box};
    console.record(scratch.file);
    CHECK_THROWS_AS(console.run_until(9s), gb::ModelError);
    CHECK(scratch.bytes() == "time,tank.output\n0,0\n1,1\n2,2\n");
}

TEST_CASE("a pause in a paced wait neither jumps ahead nor adds a row") {
    const Scratch scratch;
    gb::Console console{GENERATE(from_range(all_strategies())), tank("tank", 24h)};
    console.record(scratch.file);
    console.set_pace(1);
    std::atomic<bool> running = false;
    console.every(24h, [&](gb::Time /*now*/) { running = true; });
    std::thread other([&] {
        while (!running) std::this_thread::yield();
        std::this_thread::sleep_for(5ms);
        console.pause();
    });
    console.run_until(24h);
    other.join();
    CHECK(console.time() < 24h);
    CHECK(scratch.bytes() == "time,tank.output\n0,0\n");
    console.set_pace(0);
    console.resume();
    CHECK(scratch.bytes() == "time,tank.output\n0,0\n86400,86400\n");
}

}  // namespace
