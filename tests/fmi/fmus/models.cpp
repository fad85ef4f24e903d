#include "models.hpp"

#include <cmath>
#include <cstdio>

// Every FMU has this symbol, so a loader that shares symbols makes them share the count. Being
// inline, it is one of those that g++ marks as unique in the process.
extern "C" {
[[gnu::visibility("default")]] inline int test_fmu_counter = 0;
}

namespace fmus {
namespace {

void vanderpol(Values& s) {
    auto& v = s.v;
    v[1] = v[2];
    v[3] = v[4] * (1 - v[0] * v[0]) * v[2] - v[0];
}

namespace ball {
enum : std::size_t { h, der_h, v, der_v, z, g, e, bounces };
constexpr double floor = std::numeric_limits<double>::min();

void evaluate(Values& s) {
    s.v[der_h] = s.v[v];
    s.v[der_v] = s.v[h] == floor && s.v[v] == 0 ? 0 : s.v[g];
    s.v[z] = s.v[h];
}

bool update(Values& s) {
    if (s.v[h] > 0 || s.v[v] >= 0) return false;
    s.v[h] = floor;
    s.v[v] *= -s.v[e];
    if (s.v[v] < 0.1) s.v[v] = 0;
    ++s.v[bounces];
    return true;
}
}  // namespace ball

bool climb(Values& s) {
    enum : std::size_t { count, period, last };
    while (s.time >= (s.v[count] + 1) * s.v[period] - 1e-9) ++s.v[count];
    s.next_event = (s.v[count] + 1) * s.v[period];
    s.ended = s.v[count] >= s.v[last];
    return false;
}

bool wrap(Values& s) {
    if (s.v[0] < 1) return false;
    --s.v[0];
    ++s.v[2];
    return true;
}

void stiff(Values& s) {
    s.v[1] = -s.v[2] * (s.v[0] - std::cos(s.time)) - std::sin(s.time);
}

bool read_number(Values& s, const std::string& resources) {
    std::FILE* const file = std::fopen((resources + "a value.txt").c_str(), "r");
    if (file == nullptr) return false;
    const bool found = std::fscanf(file, "%lf", s.v.data()) == 1;
    std::fclose(file);
    return found;
}

Status fault_on_demand(const Values& s, double time) {
    enum : std::size_t { status = 2, at, armed, longest };
    if (time - s.time > s.v[longest]) return discard;
    const bool due = s.v[armed] != 0 && s.time <= s.v[at] && time > s.v[at];
    return due ? static_cast<Status>(static_cast<int>(s.v[status])) : ok;
}

bool count_globally(Values& s) {
    s.v[0] = ++test_fmu_counter;
    return false;
}

void unit_rate(Values& s) {
    s.v[1] = 1;
}

}  // namespace

const Model* find_model(std::string_view name) {
    static const Model models[] = {
        {.name = "vanderpol", .states = 2, .evaluate = vanderpol},
        {"ball", 2, 1, ball::evaluate, ball::update},
        {.name = "stair", .update = climb},
        {"wrap", 1, 0, unit_rate, wrap, [](Values& s) { return s.v[0] >= 1; }},
        {.name = "stiff", .states = 1, .evaluate = stiff},
        {"lag", 1, 0, [](Values& s) { s.v[1] = (s.v[2] - s.v[0]) / s.v[3]; }},
        {"gain", 0, 0, [](Values& s) { s.v[1] = s.v[2] * s.v[0] + s.v[3]; }},
        {"types", 0, 0, [](Values& s) { s.v[0] = s.v[1] * s.v[3] + s.v[2]; }},
        {.name = "resource", .read = read_number},
        {.name = "faulty", .states = 1, .evaluate = unit_rate, .fault = fault_on_demand},
        {.name = "global", .completed = count_globally},
    };
    for (const Model& model : models)
        if (model.name == name) return &model;
    return nullptr;
}

}  // namespace fmus
