// The smallest co-simulation: a cup of tea cools in a room whose model cannot be opened.
#include <cmath>

#include <greybox/greybox.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

struct Cup {
    gb::Input<double> room;
    gb::Output<double> temperature{90.0};
    void step(gb::Step step) {
        temperature = room + (temperature - room) * std::exp(-step.seconds() / 600);
    }
};

int main() {
    auto cup = gb::white_box("cup", Cup{}, 100ms);
    auto room = gb::black_box("room", [] { return 20.0; }, 1s);
    room.output().set(20.0);
    gb::Console console{gb::connect(room.output(), cup.port(&Cup::room))};
    console.run_until(10min);
    fmt::print("temperature_c: {:.2f}\n", cup.port(&Cup::temperature).get());
}
