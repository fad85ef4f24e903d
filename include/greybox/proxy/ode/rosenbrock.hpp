#pragma once

#include <cstdint>

#include <greybox/core/time.hpp>
#include <greybox/proxy/ode/detail/adaptive.hpp>
#include <greybox/proxy/ode/detail/assignable.hpp>
#include <greybox/proxy/ode/detail/dense.hpp>
#include <greybox/proxy/ode/detail/rodas.hpp>
#include <greybox/proxy/ode/detail/scratch.hpp>
#include <greybox/proxy/ode/integrator.hpp>

namespace greybox {

/// For stiff models: a linearly implicit, L-stable method of order 4, with error control and dense
/// output of order 3. Each internal step takes a Jacobian and factorises a dense matrix.
template <class Jacobian = detail::FiniteDifferences>
struct Rosenbrock {
    /// Each internal step keeps its error in an element x near `absolute + relative * |x|` or
    /// below.
    double relative = 1e-6;
    double absolute = 1e-9;
    Time largest_step = never;
    /// The most internal steps, rejected ones included, in one step of the model.
    std::int64_t max_steps = 100'000;
    /// Takes the arguments of the right-hand side and gives its derivative by the state: as its
    /// result, or in a last argument that comes zeroed.
    Jacobian jacobian{};

    template <class Vector>
    class Stepper {
    public:
        explicit Stepper(const Rosenbrock& method)
            : control_("Rosenbrock", method), jacobian_(method.jacobian) {}

        template <class F, class Observer = detail::Unobserved>
        void advance(const F& f, Vector& x, double t, double span, const Observer& observer = {}) {
            auto&& pair = scratch_.get(x);
            pair.use(*jacobian_, control_.tolerance());
            control_.advance(pair, f, x, t, span, observer);
        }

    private:
        detail::StepSizeControl control_;
        [[no_unique_address]] detail::Assignable<Jacobian> jacobian_;
        [[no_unique_address]] detail::Scratch<detail::RodasPair<Vector, Jacobian>, Vector> scratch_;
    };
};

}  // namespace greybox
