#pragma once

// The replies of a served model. Ports go by their places in the host's list.

#include <bit>
#include <cstdint>
#include <vector>

#include <greybox/core/period.hpp>
#include <greybox/proxy/detail/dependencies.hpp>
#include <greybox/remote/detail/messages.hpp>
#include <greybox/remote/detail/port_types.hpp>

namespace greybox::remote::detail {

/// The members of a Period: whole ticks, and a fraction of one.
struct PeriodParts {
    Time whole{};
    std::int64_t numerator = 0;
    std::int64_t denominator = 1;
};

inline PeriodParts parts_of(Period period) {
    return std::bit_cast<PeriodParts>(period);
}

inline Period period_of(const PeriodParts& parts) {
    if (parts.whole <= Time{} || parts.numerator < 0 || parts.numerator >= parts.denominator ||
        parts.denominator > never.ticks() / 2) {
        malformed("a step size is out of range");
    }
    return std::bit_cast<Period>(parts);
}

/// What kind of box it is. The values of its inputs and then of its outputs follow.
struct Welcome {
    bool white = false;
    bool locates = false;
    bool fixed_step = false;
    bool feeds_through = false;
    bool takes_rounds = false;
    bool announces = false;
    bool watches = false;  // it has a step control with signals
    PeriodParts period{};
    std::vector<greybox::detail::Dependency> dependencies{};
    std::vector<bool> defaults{};  // by port
};

/// What the scheduler may ask of a model between two actions.
struct Status {
    Time next_event = never;  // zero if it cannot tell
    bool finished = false;
    bool wants_round = false;
};

/// After an action, the values of the outputs and the events follow.
struct Outcome {
    Time time{};  // reached, or planned
    Status status{};
};

inline Welcome decode_welcome(Reader& in, const PortRefs& ports) {
    auto welcome = read<Welcome>(in);
    period_of(welcome.period);
    const auto is = [&](std::uint32_t port, PortKind kind) {
        return port < ports.size() && ports[port].type->kind == kind;
    };
    for (const auto& [output, input] : welcome.dependencies) {
        if (!is(output, PortKind::output) || !is(input, PortKind::input)) {
            malformed("a dependency is not of an output on an input");
        }
    }
    if (welcome.defaults.size() != ports.size()) malformed("it has another number of ports");
    if (welcome.fixed_step && (welcome.white || welcome.period.whole == never)) {
        malformed("only a black box with a step size can have a fixed step");
    }
    get_values(in, ports, PortKind::input);
    get_values(in, ports, PortKind::output);
    return welcome;
}

/// Sets the outputs, and sends the events.
inline Outcome decode_outcome(Reader& in, const PortRefs& ports) {
    const auto outcome = read<Outcome>(in);
    get_values(in, ports, PortKind::output);
    while (read<bool>(in)) {
        const auto index = in.number<std::uint32_t>();
        if (index >= ports.size() || ports[index].type->kind != PortKind::event_output) {
            malformed("an event is from no event output");
        }
        ports[index].type->get(in, ports[index].port, nullptr);
    }
    return outcome;
}

}  // namespace greybox::remote::detail
