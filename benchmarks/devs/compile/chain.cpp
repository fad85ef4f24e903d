// A chain of TYPES distinct atomic types. The benchmark times the compiler on this file, which is
// no part of its own build.

#include <cstddef>
#include <cstdint>
#include <tuple>
#include <utility>

#include <greybox/devs/simulator.hpp>

namespace gb = greybox;
namespace devs = greybox::devs;

/// Each function depends on `Place`, so that the compiler cannot merge those of two types.
template <std::size_t Place>
struct Stage {
    static constexpr int number = static_cast<int>(Place) + 1;

    devs::In<int> in;
    devs::Out<int> out;
    int value = 0;
    bool busy = Place == 0;

    [[nodiscard]] gb::Time time_advance() const {
        return busy ? gb::Time::from_ticks(number) : gb::never;
    }
    void output() const { out.send(value + number); }
    void internal() {
        value -= number;
        busy = false;
    }
    void external() {
        for (const int message : in) value += message ^ number;
        busy = true;
    }
};

template <class Places>
struct Chain;

template <std::size_t... Places>
struct Chain<std::index_sequence<0, Places...>> {
    std::tuple<Stage<0>, Stage<Places>...> stages;

    void couple(devs::Couplings& connect) {
        (connect(std::get<Places - 1>(stages).out, std::get<Places>(stages).in), ...);
    }
};

int main() {
    devs::Simulator simulator{Chain<std::make_index_sequence<TYPES>>{}};
    simulator.run();
    return simulator.time() == gb::Time::from_ticks(TYPES * (TYPES + 1) / 2) ? 0 : 1;
}
