#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>

#include <support/catch.hpp>

#include "../io/helpers.hpp"
#include "rig.hpp"

using namespace report_rig;

namespace {

const std::string awkward = "</script><!--<img src=x onerror=alert(1)>\"'\\&amp;é\xff\n";

/// Noise within ±1 at each millisecond, but for one peak and one dip.
void write_noise(const char* path, std::int64_t samples) {
    const gb::Report report{path};
    for (std::int64_t i = 0; i < samples; ++i) {
        const double noise = std::sin(static_cast<double>(i));
        report.plot("noise", std::chrono::milliseconds{i},
                    i == 250'001 ? 9 : (i == 750'003 ? -7 : noise));
    }
}

}  // namespace

TEST_CASE("no text of the user's can end the page's data") {
    const io_test::Scratch scratch;
    gb::Report{scratch.file}.note(awkward);
    CHECK_THAT(scratch.bytes(), support::contains(R"(\u003c/script>\u003c!--)"));
    CHECK_THAT(scratch.bytes(), support::contains(R"(é\\xff\\x0a")"));
}

// tests/examples/report_test.py runs this in a folder of its own, and looks at each page.
TEST_CASE("pages for the browser", "[.]") {
    write_noise("million.html", 1'000'000);
    write_noise("longer.html", 4'000'000);
    {
        Pair pair{{.strategy = gb::Strategy::conservative},
                  {.stepped =
                       [](gb::Time now) {
                           if (now > 30s) throw std::runtime_error(awkward);
                       }},
                  awkward};
        const gb::Report report = gb::report(pair.console, "names.html");
        report.set_title(awkward);
        report.note(awkward);
        CHECK_THROWS(pair.console.run_until(40s));
    }
    {
        using Limits = std::numeric_limits<double>;
        const gb::Report report{"odd.html"};
        for (int i = 0; const double x : {1.0, 2.5, Limits::quiet_NaN(), 2.0, Limits::infinity(),
                                          3.0, 1.0, -Limits::infinity(), 2.0}) {
            const gb::Time now = std::chrono::seconds{i++};
            report.plot("gaps", now, x);
            report.plot("nothing", now, Limits::quiet_NaN());
            report.plot("vast", now, i % 2 == 0 ? Limits::max() : Limits::lowest());
            report.plot("tiny", now, i * Limits::denorm_min());
        }
    }
    gb::Console crowd;
    for (int i = 0; i < 300; ++i) crowd.add(make_kicker(fmt::format("k{}", i)));
    gb::report(crowd, "crowd.html");
    crowd.run_until(13s);
}
