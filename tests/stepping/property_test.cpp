// The scheduler's property test, with each step control switched on. The reference drives the
// control by hand, and never rolls it back.

// options: -O1
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <greybox/stepping/bisection.hpp>
#include <greybox/stepping/markov.hpp>
#include <greybox/stepping/predictive.hpp>
#include <support/catch.hpp>
#include <support/sanitizer.hpp>

#include "tests/schedule/harness.hpp"
#include "tests/schedule/reference.hpp"

using namespace random_systems;

namespace {

/// A wave that each event shifts. Each crossing sends an event.
auto wave() {
    const auto value = [](const auto& model, Time time) {
        const Behaviour& behaviour = model.behaviour;
        return std::sin((8 + static_cast<double>(behaviour.send_percent)) * time.seconds() +
                        0.01 * static_cast<double>(behaviour.received) + 1);
    };
    return gb::watch("wave", value, {.tolerance = 1e-4})
        .then([](auto& model, const gb::Crossing& at) {
            model.behaviour.sent.push_back({0, {mix(1, at.time), 1}});
            model.put_out();
        });
}

struct ByBisection {
    static constexpr std::uint64_t place = 0;
    static auto control() { return gb::bisection(wave()); }
};
struct ByMarkov {
    static constexpr std::uint64_t place = 1;
    static auto control() { return gb::markov(wave()); }
};
struct ByPrediction {
    static constexpr std::uint64_t place = 2;
    static auto control() { return gb::predictive(wave()); }
};

/// A control for each white box that locates nothing itself, and prediction for each black box.
template <class By>
struct ControlledProxies {
    static auto white(const std::string& name, const Member& member) {
        return gb::white_box(name, White{member.behaviour}, member.step, By::control());
    }
    static auto black(const std::string& name, const Member& member, Outcome* outcome) {
        return gb::black_box(name, Black{member.behaviour, {outcome}}, member.step,
                             ByPrediction::control());
    }

    using Any = std::variant<decltype(white({}, {})), decltype(black({}, {}, nullptr))>;

    static Any make(const std::string& name, const Member& member, Outcome& outcome) {
        if (member.kind == Kind::white) return white(name, member);
        return black(name, member, &outcome);
    }
};

/// What a control needs of a box.
template <bool IsWhite>
struct Bench {
    struct ModelType {
        Behaviour behaviour;
        void put_out() {}
    };
    static constexpr bool white = IsWhite;
    static constexpr bool is_white() { return IsWhite; }

    ModelType model;
    gb::Period period;
    ModelType before{};
    std::vector<gb::detail::PortInfo> ports{{"in", gb::detail::PortKind::input}};

    Time attempt(Step step) {
        before = model;
        model.behaviour.step(step);
        return step.end;
    }
    void take_back() { model = before; }
};

template <class By>
class Controlled {
public:
    explicit Controlled(const Member& member)
        : white_(member.kind == Kind::white),
          white_bench_{{member.behaviour}, member.step},
          black_bench_{{member.behaviour}, member.step} {}

    Behaviour& get() {
        return white_ ? white_bench_.model.behaviour : black_bench_.model.behaviour;
    }
    [[nodiscard]] bool locates() const { return white_; }

    void start(Time now) {
        with([&](auto& control, auto& bench) { control.start(bench, now); });
    }
    void restart(Time now) {
        with([&](auto& control, auto& bench) { control.restart(bench, now); });
    }
    Time plan(Step step) {
        step.end = std::min(step.end, get().alarm);
        with([&](auto& control, auto& bench) { step.end = control.plan(bench, step); });
        return step.end;
    }
    Time advance(Step step) {
        with([&](auto& control, auto& bench) { step.end = control.advance(bench, step); });
        return step.end;
    }

private:
    template <class Use>
    void with(Use use) {
        if (white_) {
            use(white_control_, white_bench_);
        } else {
            use(black_control_, black_bench_);
        }
    }

    bool white_;
    Bench<true> white_bench_;
    Bench<false> black_bench_;
    decltype(By::control()) white_control_ = By::control();
    decltype(ByPrediction::control()) black_control_ = ByPrediction::control();
};

System controlled_system(std::uint64_t seed) {
    System system = any_system(seed);
    for (Member& member : system.members) {
        member.kind = member.kind < Kind::black ? Kind::white : Kind::black;
        member.step = std::min(member.step, quantum * 1000);
    }
    std::erase_if(system.host, [](const HostAction& action) {
        return action.what == HostAction::What::set_step;
    });
    return system;
}

}  // namespace

TEMPLATE_TEST_CASE("exact gives the defined result with a step control", "", ByBisection, ByMarkov,
                   ByPrediction) {
    // The controls take turns with the systems.
    for (std::uint64_t turn = 0; turn < support::cases(334); ++turn) {
        const std::uint64_t seed = 3 * turn + TestType::place;
        CAPTURE(seed);
        const System system = controlled_system(seed);
        const auto observed = Reference<Controlled<TestType>>(system).run();
        // Each system is run one way, and the ways take turns.
        const Manner manner = exact_manners(seed)[turn % 6];
        const Result result = Harness<ControlledProxies<TestType>>(system, manner).run();
        REQUIRE(result.outcomes == (manner.observed ? observed : unobserved(observed)));
        REQUIRE(result.statistics.late_events == 0);
        REQUIRE(each_stretch_once(result.outcomes));
    }
}
