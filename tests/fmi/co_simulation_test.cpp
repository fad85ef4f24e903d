// Loading FMUs, their variables, and connections.

// libraries: test_fmus

#include <dlfcn.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>

#include "co_simulation_bench.hpp"

using namespace co_simulation;

namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using support::contains;
using support::WithinAbs;
using Reals = std::vector<double>;
using Wholes = std::vector<std::int64_t>;

/// Makes TMPDIR an empty folder with an awkward name.
class AwkwardTmpdir {
public:
    AwkwardTmpdir() {
        if (const char* const old = std::getenv("TMPDIR")) old_ = old;
        std::string name = std::filesystem::temp_directory_path() / "a {b} c+d %41#é XXXXXX";
        REQUIRE(mkdtemp(name.data()) != nullptr);
        path = name;
        setenv("TMPDIR", name.c_str(), 1);
    }

    ~AwkwardTmpdir() {
        old_ ? setenv("TMPDIR", old_->c_str(), 1) : unsetenv("TMPDIR");
        std::filesystem::remove_all(path);
    }

    std::filesystem::path path;

private:
    std::optional<std::string> old_;
};

struct Gauge {
    gb::Input<float> reading{0.0F};
    gb::Input<int> count{0};
    gb::Output<double> demand{250.0};
    gb::Output<int> wanted{-7};
    void step(gb::Step /*step*/) {}
};

TEST_CASE("An FMU is white if it can be rolled back") {
    Bench bench(GENERATE(2, 3));
    CHECK(bench.load("lag").white());
    CHECK_FALSE(bench.load("lag", {.black_box = true}).white());
    CHECK_FALSE(bench.load("lag_stateless").white());
    CHECK_THROWS_WITH(bench.load("lag_stateless").get("T"), contains("extra_outputs"));
    CHECK(real(bench.load("lag_stateless", {.extra_outputs = {"T"}}), "T") == 1);
}

TEST_CASE("Start values reach an FMU in the mode that each needs") {
    Bench bench(GENERATE(2, 3));
    const auto types = bench.load(
        "types", {.start_values = {{"k", "3"s}, {"guess", 0.5}, {"real_in", std::int64_t{2}}}});
    types.start();
    CHECK(real(types, "y") == 6.5);
    CHECK(real(types, "y_alias") == 6.5);

    const auto lag = bench.load("lag", {.start_values = {{"y", 4.0}}});
    lag.set("T", 2.0);
    lag.set("u", 1.0);
    CHECK(real(lag, "y") == 4);
    lag.run_until(1s);
    CHECK_THAT(real(lag, "y"), WithinAbs(1 + 3 * std::exp(-0.5), 1e-6));
    CHECK_THROWS_WITH(lag.set("T", 1.0), contains("only before the start"));
    CHECK_THROWS_WITH(bench.load("gain", {.start_values = {{"y", 1.0}}}), contains("calculated"));
    CHECK_THROWS_WITH(bench.load("gain", {.start_values = {{"k", "x"s}}}), contains("'k'"));
}

TEST_CASE("Every type passes through an FMU") {
    Bench bench(GENERATE(2, 3));
    const std::string model = GENERATE("types", "types_events");
    using Limits = std::numeric_limits<std::int64_t>;
    std::vector<std::pair<std::string, fmi::Value>> values{{"real", 0.1},
                                                           {"int", std::int64_t{-2147483648}},
                                                           {"bool", true},
                                                           {"string", "100% {é}"s},
                                                           {"enum", std::int64_t{3}}};
    if (bench.version == 3) {
        values.insert(values.end(), {{"binary", fmi::Binary{{0, 255, 0, 7}}},
                                     {"float32", 0.25},
                                     {"int8", std::int64_t{-128}},
                                     {"uint8", std::int64_t{255}},
                                     {"int16", std::int64_t{-32768}},
                                     {"uint16", std::int64_t{65535}},
                                     {"uint32", std::int64_t{4294967295}},
                                     {"int64", Limits::min() + 1},
                                     {"uint64", ~std::uint64_t{0}},
                                     {"vector", Reals{1, 2, 3}},
                                     {"matrix", Wholes{1, 2, 3, 4, 5, -6}},
                                     {"bools", Wholes{0, 1}},
                                     {"strings", std::vector{""s, "b c"s}},
                                     {"binaries", std::vector<fmi::Binary>{{{1, 2}}, {}}}});
    }
    const auto first = bench.load(model, {}, "first"), second = bench.load(model, {}, "second");
    gb::Console console{first, second};
    for (const auto& [name, value] : values)
        console.add(fmi::connect(first, name + "_out", second, name + "_in"));
    console.run_until(100ms);
    CHECK(second.get("string_out") == fmi::Value("start"s));
    for (const auto& [name, value] : values) first.set(name + "_in", value);
    console.run_until(300ms);
    for (const auto& [name, value] : values) {
        CAPTURE(name);
        CHECK(second.get(name + "_out") == value);
    }
    first.set("string_in", ""s);
    console.run_until(500ms);
    CHECK(second.get("string_out") == fmi::Value(""s));
}

TEST_CASE("A value that does not fit its variable is refused") {
    Bench bench(3);
    const auto types = bench.load("types");
    CHECK_THROWS_WITH(types.set("vector_in", Reals{1, 2}), contains("3 elements"));
    CHECK_THROWS_WITH(types.set("int_in", 1.5), contains("whole number"));
    CHECK_THROWS_WITH(types.set("n", std::uint64_t{2}), contains("start_values"));
    CHECK_THROWS_WITH((types.set("int8_in", std::int64_t{128}), types.run_until(1s)),
                      contains("int8_in") && contains("range"));
}

TEST_CASE("A structural parameter sizes arrays") {
    Bench bench(3);
    const Reals five{1, 2, 3, 4, 5};
    const auto types = bench.load("types", {.start_values = {{"vector_in", five}, {"n", "5"s}}});
    types.run_until(100ms);
    CHECK(types.get("vector_out") == fmi::Value(five));
    CHECK_THROWS_WITH(fmi::connect(types, "vector_out", bench.load("types"), "vector_in"),
                      contains("5 and 3"));
}

TEST_CASE("A tunable parameter acts from the time at which it is set") {
    Bench bench(GENERATE(2, 3));
    const bool black = GENERATE(false, true);
    const auto fmu = bench.load(GENERATE("types", "types_events"),
                                {.black_box = black, .start_values = {{"real_in", 2.0}}});
    fmu.run_until(250ms);
    fmu.set("k", 5.0);
    CHECK(real(fmu, "y") == 2);
    if (!black) CHECK(real(fmu, "k") == 5);
    if (!black) CHECK(real(fmu, "guess") == 0);
    fmu.run_until(300ms);
    CHECK(real(fmu, "y") == 10);
}

TEST_CASE("Connections convert units, and then scale") {
    Bench bench(GENERATE(2, 3));
    const auto lag = bench.load("lag", {.start_values = {{"y", 2.0}, {"u", 2.0}}});
    const auto millimetres = bench.load("gain_mm"), raw = bench.load("gain_mm", {}, "raw");
    const auto celsius = bench.load("gain_celsius", {.start_values = {{"u", 10.0}}});
    const auto kelvin = bench.load("gain_kelvin");
    gb::Console console{fmi::connect(lag, "y", millimetres, "u", {.factor = 3, .offset = 1}),
                        fmi::connect(lag, "y", raw, "u", {.convert_units = false}),
                        fmi::connect(celsius, "y", kelvin, "u")};
    console.start();
    CHECK_THAT(real(millimetres, "y"), WithinAbs(2 * 6001, 1e-9));
    console.run_until(1s);
    CHECK_THAT(real(millimetres, "y"), WithinAbs(2 * 6001, 1e-9));
    CHECK(real(raw, "y") == 4);
    CHECK_THAT(real(kelvin, "y"), WithinAbs(2 * 293.15, 1e-9));
}

TEST_CASE("A cycle of FMUs starts from the values that the host has set") {
    Bench bench(GENERATE(2, 3));
    const auto lag = bench.load("lag"), gain = bench.load("gain");
    lag.set("y", 1.0);
    gain.set("k", -1.0);
    gb::Console console{fmi::connect(lag, "y", gain, "u"), fmi::connect(gain, "y", lag, "u")};
    console.run_until(1s);
    double y = 1, u = -1;
    for (int k = 0; k < 10; ++k) u = -std::exchange(y, u + (y - u) * lag_decay(0.1));
    CHECK_THAT(real(lag, "y"), WithinAbs(y, 1e-12));
}

TEST_CASE("FMUs connect to C++ models") {
    Bench bench(GENERATE(2, 3));
    const auto gauge = gb::white_box("gauge", Gauge{}, 100ms);
    const auto lag = bench.load("lag"), types = bench.load("types");
    gb::Console console{fmi::connect(gauge.port(&Gauge::demand), lag, "u", {.unit = "cm"}),
                        fmi::connect(lag, "y", gauge.port(&Gauge::reading), {.unit = "mm"}),
                        fmi::connect(gauge.port(&Gauge::wanted), types, "int_in"),
                        fmi::connect(types, "int_out", gauge.port(&Gauge::count))};
    console.run_until(1s);
    CHECK_THAT(gauge.port(&Gauge::reading).get(), WithinAbs(2500 * (1 - std::exp(-1)), 0.01));
    CHECK(gauge.port(&Gauge::count).get() == -7);
    CHECK_THROWS_WITH(fmi::connect(types, "string_out", gauge.port(&Gauge::count)),
                      contains("types.string_out") && contains("gauge.count"));
}

TEST_CASE("A wrong connection is refused with its cause") {
    Bench bench(GENERATE(2, 3));
    const auto lag = bench.load("lag"), types = bench.load("types");
    CHECK_THROWS_WITH(fmi::connect(types, "rael_out", lag, "u"), contains("real_out"));
    CHECK_THROWS_WITH(fmi::connect(types, "int_out", lag, "u"),
                      contains("types.int_out") && contains("lag.u"));
    CHECK_THROWS_WITH(fmi::connect(types, "real_in", lag, "u"), contains("causality"));
    CHECK_THROWS_WITH(fmi::connect(types, "y", lag, "T"), contains("parameter"));
    CHECK_THROWS_WITH(fmi::connect(lag, "y", bench.load("gain_kelvin"), "u"),
                      contains("'m'") && contains("'K'"));
    CHECK_THROWS_WITH(fmi::connect(types, "int_out", types, "int_in", {.factor = 2}),
                      contains("only real"));
}

TEST_CASE("Two instances of a once-per-process FMU share nothing") {
    Bench bench(GENERATE(2, 3));
    const auto slow = bench.load("global", {.step = 100ms}, "slow");
    const auto fast = bench.load("global", {.step = 50ms}, "fast");
    gb::Console console{slow, fast};
    console.run_until(1s);
    CHECK(whole(slow, "count") == 10);
    CHECK(whole(fast, "count") == 20);
    CHECK(dlsym(RTLD_DEFAULT, "test_fmu_counter") == nullptr);
    CHECK(dlsym(RTLD_DEFAULT, "fmi3DoStep") == nullptr);
}

TEST_CASE("Awkward paths work, and no temporary folder is left") {
    Bench bench(GENERATE(2, 3));
    const AwkwardTmpdir temporary;
    const std::filesystem::path copy = temporary.path / "my {0} +.fmu";
    std::filesystem::copy_file(bench.file("resource"), copy);
    {
        const auto fmu = fmi::load("resource", copy);
        std::filesystem::remove(copy);
        fmu.run_until(100ms);
        CHECK(real(fmu, "y") == 42.5);
        CHECK_FALSE(std::filesystem::is_empty(temporary.path));
    }
    CHECK_THROWS_WITH(fmi::load("gone", copy), contains(copy.string()));
    CHECK_THROWS(bench.load("lag", {.start_values = {{"T", "x"s}}}));
    CHECK_THROWS(bench.load("lag", {.watches = {{"nothing"}}}));
    for (const std::int64_t status : {3, 4})
        CHECK_THROWS(bench.load("faulty", {.start_values = {{"status", status}}}).run_until(1s));
    CHECK(std::filesystem::is_empty(temporary.path));
}

TEST_CASE("What cannot be run is refused with what it holds") {
    const AwkwardTmpdir temporary;
    CHECK_THROWS_WITH(Bench(1).load("old"), contains("FMI 1.0"));
    Bench bench(3);
    CHECK_THROWS_WITH(bench.load("scheduled"), contains("Scheduled Execution"));
    CHECK_THROWS_WITH(bench.load("windows"), contains("x86_64-windows") && contains("source code"));
    CHECK_THROWS_WITH(bench.load("stiff", {.interface = fmi::Interface::co_simulation}),
                      contains("Model Exchange"));
    CHECK(std::filesystem::is_empty(temporary.path));
}

}  // namespace
