#pragma once

// Step control for an FMU, whose watched variables and method are chosen at run time.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <greybox/fmi/detail/model.hpp>
#include <greybox/stepping/bisection.hpp>
#include <greybox/stepping/markov.hpp>
#include <greybox/stepping/predictive.hpp>

namespace greybox::fmi::detail {

namespace stepping = greybox::detail;

class AnySearch {
public:
    explicit AnySearch(StepControl control) : predicts(control == StepControl::predictive) {
        if (control == StepControl::bisection) search_.emplace<stepping::Bisection>();
        if (control == StepControl::markov) search_.emplace<stepping::Markov>(MarkovOptions{});
    }

    Time plan(const stepping::Terms& terms, const stepping::Tracker& tracker, Step step) {
        return std::visit([&](auto& search) { return search.plan(terms, tracker, step); }, search_);
    }

    Time shorten(const stepping::Terms& terms, const stepping::Tracker& tracker) {
        return std::visit([&](auto& search) { return search.shorten(terms, tracker); }, search_);
    }

    void accept(const stepping::Terms& terms, const stepping::Tracker& tracker,
                const stepping::Sample& sample) {
        std::visit([&](auto& search) { search.accept(terms, tracker, sample); }, search_);
    }

    [[nodiscard]] auto transition_matrix() const {
        const auto* markov = std::get_if<stepping::Markov>(&search_);
        if (markov == nullptr) fail("only StepControl::markov learns a transition matrix");
        return markov->transition_matrix();
    }

    bool predicts;

private:
    std::variant<stepping::Predictive, stepping::Bisection, stepping::Markov> search_;
};

/// A real that the model reads after each step.
struct Followed {
    std::optional<std::size_t> place;

    [[nodiscard]] bool known() const { return place.has_value(); }
    double operator()(const FmuModel& model) const {
        return place ? model.bound().reals[*place] : 0;
    }
};

using Control = stepping::Control<AnySearch, std::vector<greybox::Watch<Followed, Followed>>>;

/// An output may have the variable's own name.
inline std::string crossings_port(const Variable& variable) {
    return "crossings of " + variable.name;
}

inline Control make_control(FmuModel& model, const Options& options) {
    const Setup& setup = model.setup();
    const std::vector<Variable>& variables = setup.description.variables;
    if (!options.watches.empty() && setup.fixed_step)
        fail("it takes only a fixed step, so no crossing can be located");
    if (!options.watches.empty() && !setup.white && options.control != StepControl::predictive) {
        fail("it is a black box, and only the predictive step control needs no rollback");
    }
    const double internal = setup.capabilities.internal_step.value_or(0);
    const Time resolution = std::max(Time::from_seconds(internal > 0 ? internal : 0), one_tick);

    std::vector<greybox::Watch<Followed, Followed>> watches;
    for (const Watch& wanted : options.watches) {
        const Variable& variable = variables[find_variable(setup.description, wanted.variable)];
        if (!is_real(variable))
            fail("variable '{}' is not one 64-bit real, so it cannot be watched", variable.name);
        Followed slope;
        for (const Variable& other : variables) {
            // In FMI 2, the state may be an alias of the watched variable.
            if (!other.derivative_of || !is_real(other) || slope.known()) continue;
            if (variables[*other.derivative_of].value_reference == variable.value_reference)
                slope.place = model.follow(other);
        }
        WatchOptions terms = wanted.options;
        if (!terms.resolution) terms.resolution = resolution;
        watches.push_back(
            greybox::watch(crossings_port(variable), Followed{model.follow(variable)}, terms)
                .slope(slope));
    }
    return Control(AnySearch(options.control), std::move(watches));
}

}  // namespace greybox::fmi::detail
