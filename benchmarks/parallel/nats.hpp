#pragma once

// A lock step with a served model, beside a bare request and reply on the same server.
// packages: nats-server

#include <chrono>
#include <cstring>
#include <future>
#include <stdexcept>
#include <string>

#include <greybox/greybox.hpp>
#include <greybox/nats/connection.hpp>
#include <greybox/remote/proxy.hpp>

#include "benchmarks/support/report.hpp"
#include "benchmarks/support/timing.hpp"
#include "examples/support/processes.hpp"

namespace lock_step {

namespace gb = greybox;
using namespace std::chrono_literals;

inline double answer(double x) {
    return 3.9 * x * (1 - x);
}

struct Map {
    gb::Input<double> in{0.5};
    gb::Output<double> out{0.5};
    void step(gb::Step /*step*/) { out = answer(in); }
};

struct Ports {
    gb::Input<double> in;
    gb::Output<double> out;
};

/// One number at a time, with no framing and no check.
class Bare {
public:
    Bare(const std::string& url, const std::string& own, std::string other)
        : connection_({url}), other_(std::move(other)) {
        connection_.subscribe(own);
    }

    void send(double x) {
        connection_.publish(other_, {reinterpret_cast<const char*>(&x), sizeof x});
    }

    double receive() {
        double x = 0;
        if (!connection_.receive(packet_, 30s) || packet_.bytes.size() != sizeof x) {
            throw std::runtime_error("the bare round trip has no reply");
        }
        std::memcpy(&x, packet_.bytes.data(), sizeof x);
        return x;
    }

private:
    gb::nats::Connection connection_;
    std::string other_;
    gb::remote::Packet packet_;
};

inline void measure(bool small) {
    const int rounds = small ? 1 : 21;
    const int steps = small ? 20 : 1000;
    const support::NatsServer server;
    Bare near(server.url(), "near", "far");
    Bare far(server.url(), "far", "near");
    const auto echo = std::async(std::launch::async, [&] {
        for (int i = 0; i < (rounds + 1) * steps; ++i) far.send(answer(far.receive()));
    });
    const auto served = std::async(std::launch::async, [&] {
        gb::remote::serve(gb::black_box("map", Map{}, 1s), gb::nats::Connection({server.url()}));
    });

    const auto map = gb::remote::join("map", Ports{}, gb::nats::Connection({server.url()}));
    gb::Console console{gb::connect(map.port(&Ports::out), map.port(&Ports::in))};
    double x = 0.5;
    const auto [ours, bare] = support::time_interleaved(
        rounds, [&] { console.run_until(console.time() + 1s * steps); },
        [&] {
            for (int i = 0; i < steps; ++i) {
                near.send(x);
                x = near.receive();
            }
        });
    if (x != map.port(&Ports::out).get()) {
        throw std::runtime_error("the served model differs from the bare exchange");
    }
    support::report({"a lock step over NATS", "us", ours.median() * 1e6 / steps,
                     "a bare round trip", bare.median() * 1e6 / steps},
                    {ours.ratio_to(bare), "x", 1.5});
}

}  // namespace lock_step
