// greybox as a guest in a host's own 50 Hz loop, which shuttles a cart between two gates.
// options: -O0
#include <algorithm>
#include <charconv>
#include <chrono>
#include <optional>
#include <string>
#include <thread>

#include <greybox/greybox.hpp>
#include <greybox/stepping/predictive.hpp>

#include "support/operands.hpp"
#include "support/program.hpp"

namespace gb = greybox;
using namespace std::chrono_literals;

struct Cart {
    gb::Input<double> force;      // N
    gb::EventInput<double> load;  // kg that it carries from now on
    gb::Output<double> position;  // m
    gb::Output<double> speed;     // m/s
    double mass = 5;

    void on_event(gb::Time /*now*/) {
        if (load) mass = 5 + *load;
    }

    void step(gb::Step step) {
        const double gained = force / mass * step.seconds();
        position += (speed + gained / 2) * step.seconds();
        speed += gained;
    }
};

constexpr auto frame = 20ms;

/// A pace of 1 is real time, and at 0 the host does not wait.
static void host(int frames, double pace) {
    using enum gb::Direction;
    auto out = gb::watch("out", &Cart::position, {.level = 1.5, .direction = rising});
    auto home = gb::watch("home", &Cart::position, {.level = 0.5, .direction = falling});
    auto cart = gb::white_box("cart", Cart{}, 5ms, gb::predictive(out, home));
    auto drive =
        gb::black_box("drive", [](double wanted) { return std::clamp(wanted, -20.0, 20.0); }, 10ms);
    gb::Console console{gb::connect(drive.output(), cart.port(&Cart::force))};

    const auto command = drive.input();
    const auto load = cart.port(&Cart::load);
    const auto position = cart.port(&Cart::position), speed = cart.port(&Cart::speed);

    // Events come out during `run_until`, in this thread, with their own times.
    std::optional<gb::Crossing> gate;
    const auto note = [&](gb::Time /*now*/, const gb::Crossing& crossing) { gate = crossing; };
    console.observe(cart.crossings("out"), note);
    console.observe(cart.crossings("home"), note);

    double goal = 2;
    int gates = 0;
    gb::Time last_gate;
    const auto began = std::chrono::steady_clock::now();
    for (int i = 1; i <= frames; ++i) {
        command.set(40 * (goal - position.get()) - 20 * speed.get());
        console.run_until(i * frame);

        if (gate) {
            const bool is_out = gate->direction == rising;
            goal = is_out ? 0 : 2;
            load.send(is_out ? 3 : 0);
            ++gates;
            last_gate = gate->time;
            gate.reset();
        }
        if (pace > 0) std::this_thread::sleep_until(began + i * frame / pace);
    }

    fmt::print("gates: {}\n", gates);
    if (gates > 0) fmt::print("last_gate_s: {:.6f}\n", last_gate.seconds());
    fmt::print("position_m: {:.6f}\n", position.get());
    fmt::print("speed_m_s: {:.6f}\n", speed.get());
}

static int whole_number(const char* name, const std::string& text) {
    int number = -1;
    const char* const end = text.data() + text.size();
    if (std::from_chars(text.data(), end, number).ptr != end || number < 0 || number > 10'000'000) {
        throw gb::Error(fmt::format("{} must be a whole number from 0 to 10000000, but it is '{}'",
                                    name, text));
    }
    return number;
}

int main(int argc, char** argv) {
    return support::run_program("embedded", [&] {
        constexpr auto help =
            "Usage: embedded [FRAMES [PACE]]\n\n"
            "Steers a simulated cart from a 50 Hz loop, for 500 frames by default.\n"
            "PACE is 1 for real time, 2 for twice as fast, or 0, the default, not to wait.";
        const auto words = support::operands(argc, argv, 2, help);
        if (!words) return;
        const int frames = words->empty() ? 500 : whole_number("FRAMES", words->front());
        host(frames, words->size() < 2 ? 0 : whole_number("PACE", words->back()));
    });
}
