#pragma once

// What the host and a served side say to each other, whether that is a model or a simulator.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/core/ports.hpp>
#include <greybox/core/time.hpp>
#include <greybox/remote/codec.hpp>

namespace greybox::remote::detail {

using greybox::detail::PortKind;

/// A port of a model, or an operation of a layer, which has no kind.
struct Item {
    std::string name{};
    PortKind kind = PortKind::none;
    std::string signature{};

    friend bool operator==(const Item&, const Item&) = default;
};

/// The host's first message: what it expects.
struct Hello {
    std::int64_t ticks_per_second = Time::ticks_per_second;
    std::string layer{};  // empty for a model
    double version = 0;
    std::string fingerprint{};
    std::vector<Item> items{};
};

enum class Verb : std::uint8_t {
    start,
    advance,
    stop,
    // For a model
    inputs,
    outputs,
    period,
    plan,
    expect,
    event,
    end_round,
    restart,
    feedthrough,
    save,
    restore,
    // For a simulator
    assign,
    call,
    drain
};

struct Command {
    Verb verb = Verb::start;
    Step step{};  // an instant is a step of no length
    std::uint32_t index = 0;
    std::string data{};
};

inline Hello decode_hello(std::string_view bytes) {
    Hello hello = decode<Hello>(bytes);
    for (const Item& item : hello.items) {
        if (item.kind > PortKind::event_output) malformed("a port is of no known kind");
    }
    return hello;
}

/// The commands to carry out in order. The reply is to the last.
inline std::vector<Command> decode_request(std::string_view bytes) {
    auto commands = decode<std::vector<Command>>(bytes);
    if (commands.empty()) malformed("it has no command");
    for (const auto& [verb, step, index, data] : commands) {
        if (verb > Verb::drain) malformed("a command is of no known kind");
        if (step.start < Time{} || step.start == never || step.end < step.start) {
            malformed("a step does not go forward");
        }
    }
    return commands;
}

struct Reply {
    bool failed = false;
    std::string_view body;  // the result, or the text of the error
};

inline Reply decode_reply(std::string_view bytes) {
    Reader in(bytes);
    return {read<bool>(in), in.rest()};
}

}  // namespace greybox::remote::detail
