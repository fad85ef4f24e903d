#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include <greybox/devs/model.hpp>

namespace models {

namespace devs = greybox::devs;
using greybox::Time;

/// Sends 0, 1, 2 and so on.
struct Ticker {
    Time period = std::chrono::seconds{1};
    devs::Out<int> out{};
    int count = 0;

    [[nodiscard]] Time time_advance() const { return period; }
    void output() const { out.send(count); }
    void internal() { ++count; }
};

/// Keeps each bag that it gets.
struct Log {
    devs::In<int> in{};
    std::vector<std::vector<int>> bags{};

    void external() { bags.emplace_back(in.begin(), in.end()); }
};

/// Sends on at once as many messages as it got.
struct Relay {
    devs::In<int> in{};
    devs::Out<int> out{};
    std::vector<int> held{};

    [[nodiscard]] Time time_advance() const { return held.empty() ? greybox::never : Time{}; }
    void output() const {
        for (const int value : held) out.send(value);
    }
    void internal() { held.clear(); }
    void external() { held.assign(in.begin(), in.end()); }
};

/// The compiler says that it can be copied, but it cannot.
struct Hoarder {
    devs::In<int> in{};
    std::vector<std::unique_ptr<int>> kept{};

    void external() { kept.push_back(std::make_unique<int>(in.front())); }
};

/// A relay inside a coupled model.
struct Pipe {
    devs::In<int> in;
    devs::Out<int> out;
    Relay relay;

    void couple(devs::Couplings& connect) const {
        connect(in, relay.in);
        connect(relay.out, out);
    }
};

struct Line {
    devs::In<int> in;
    devs::Out<int> out;
    Ticker ticker;
    Pipe pipe;
    Log log;

    void couple(devs::Couplings& connect) const {
        connect(in, pipe.in);
        connect(ticker.out, pipe.in);
        connect(pipe.out, log.in);
        connect(pipe.out, out);
    }
};

}  // namespace models
