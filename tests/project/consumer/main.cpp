// A cup, which is a white box, cools in a room, which is a black box and warms in steps.

#include "room.hpp"

#include <greybox/greybox.hpp>

#include <cmath>

namespace gb = greybox;
using namespace std::chrono_literals;

constexpr double poured = 90;     // °C
constexpr double lag = 50;        // s
constexpr double cup_step = 0.1;  // s

struct Cup {
    gb::Input<double> air;
    gb::Output<double> tea{poured};

    void step(gb::Step step) { tea += (air - tea) * step.seconds() / lag; }
};

int main() {
    constexpr int steps = 30;

    auto cup = gb::white_box("cup", Cup{}, cup_step * 1s);
    auto room = gb::black_box("room", Room{}, room_step * 1s);
    gb::Console console{gb::connect(room.port(&Room::air), cup.port(&Cup::air))};
    console.run_until(steps * room_step * 1s);

    // Each of the room's steps shrinks the difference by `kept`, so the cup ends up a constant
    // amount behind the air.
    const double kept = std::pow(1 - cup_step / lag, room_step / cup_step);
    const double behind = warming / (1 - kept);
    const double exact = first_air + warming * steps - behind +
                         (poured - first_air + behind) * std::pow(kept, steps);

    const double tea = cup.port(&Cup::tea).get();
    fmt::print("tea: {:.6f}\n", tea);
    return std::abs(tea - exact) < 1e-9 ? 0 : 1;
}
