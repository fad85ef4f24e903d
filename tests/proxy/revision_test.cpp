#include <vector>

#include <greybox/greybox.hpp>
#include <support/catch.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;
using gb::Step;
using gb::StepResult;
using gb::Time;

namespace {

/// It spoils its state and sends an event before it finds out that a step is too long.
struct Fussy {
    Time longest;
    enum class Manner { reject, suggest, stay, partial } manner = Manner::reject;
    gb::EventInput<Time> tighten{};
    gb::Output<double> covered{};
    gb::EventOutput<Time> ended{};

    StepResult step(Step step) {
        const bool too_long = step.end - step.start > longest;
        if (too_long && manner == Manner::partial) step.end = step.start + longest;
        covered += step.seconds();
        ended.send(step.end);
        if (!too_long || manner == Manner::partial) return step.end;
        if (manner == Manner::stay) return step.start;
        return StepResult::reject(manner == Manner::suggest ? step.start + longest : gb::never);
    }

    void on_event(Time /*now*/) { longest = *tighten; }
};

struct Log {
    gb::EventInput<Time> input{};
    std::vector<Time> times{};
    void on_event(Time now) { times.push_back(now); }
};

struct Tightener {
    gb::EventOutput<Time> output{};
    void step(Step step) {
        if (step.end == 1s) output.send(250ms);
    }
};

}  // namespace

TEST_CASE("a rejected step is undone and retried shorter") {
    using enum Fussy::Manner;
    const auto manner = GENERATE(reject, suggest, stay, partial);
    const auto strategy =
        GENERATE(gb::Strategy::exact, gb::Strategy::paper, gb::Strategy::conservative);
    const auto fussy = gb::white_box("fussy", Fussy{400ms, manner}, 1s);
    const auto log = gb::white_box("log", Log{}, gb::never);
    gb::Console console{gb::Options{.strategy = strategy, .stop_time = 1s},
                        gb::connect(fussy.port(&Fussy::ended), log.input())};
    console.run();

    const bool halved = manner == reject || manner == stay;
    CHECK(log.state().times ==
          (halved ? std::vector<Time>{250ms, 625ms, 1s} : std::vector<Time>{400ms, 800ms, 1s}));
    CHECK(fussy.port(&Fussy::covered).get() == Approx(1));
    const unsigned rejected = halved ? 3 : manner == suggest ? 2 : 0;
    CHECK(fussy.statistics().rollbacks == rejected);
    CHECK(fussy.statistics().steps == 3 + rejected);
}

TEST_CASE("what depended on a step that is later rejected is revised") {
    const auto tightener = gb::black_box("tightener", Tightener{}, 1s);
    const auto fussy = gb::white_box("fussy", Fussy{1s, Fussy::Manner::suggest}, 1s);
    const auto log = gb::white_box("log", Log{}, gb::never);
    gb::Console console{gb::Options{.secure_distance = 5s},
                        gb::connect(tightener.output(), fussy.port(&Fussy::tighten)),
                        gb::connect(fussy.port(&Fussy::ended), log.input())};
    console.run_until(2s);
    CHECK(log.state().times == std::vector<Time>{1s, 1250ms, 1500ms, 1750ms, 2s});
    CHECK(log.statistics().rollbacks > 0);
}

TEST_CASE("a model that rejects every step ends the run") {
    const auto fussy = gb::white_box("fussy", Fussy{Time{}}, 1s);
    CHECK_THROWS_WITH(
        fussy.run_until(1s),
        support::contains("model 'fussy'") && support::contains("rejects even a step of one tick"));
}
