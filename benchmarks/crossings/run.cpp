#include "run.hpp"

#include <greybox/console/console.hpp>

#include "examples/crossings/proxy.hpp"

namespace crossings {

Result locate(const AnyModel& model, Control control, double step, double stop) {
    gb::Console console{gb::Options{.stop_time = gb::Time::from_seconds(stop)}};
    Result result;
    const auto on_crossing = [&](gb::Time time, const gb::Crossing& crossing) {
        result.times.push_back(time.seconds());
        if (crossing.missed) ++result.missed;
    };
    add_proxy(console, control, "model", model, gb::Period::from_seconds(step),
              any_first_state(tolerance), on_crossing);
    console.run();
    result.steps = console.statistics().steps;
    result.rollbacks = console.statistics().rollbacks;
    return result;
}

}  // namespace crossings
