#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>

#include <Eigen/Core>
#include <Eigen/LU>

#include <greybox/core/error.hpp>
#include <greybox/proxy/ode/detail/adaptive.hpp>

namespace greybox::detail {

/// Stands for the Jacobian that the user did not give.
struct FiniteDifferences {};

/// The stages of Hairer and Wanner's RODAS, a stiffly accurate Rosenbrock pair of orders 4 and 3,
/// as StepSizeControl drives them. They are in the form that needs no product with the Jacobian.
template <class Vector, class Jacobian>
class RodasPair {
public:
    static constexpr int error_order = 4;
    static constexpr const char* advice =
        "check the Jacobian if you gave one, or loosen the tolerances, or raise max_steps";

    explicit RodasPair(Eigen::Index size) : dfdx_(Matrix::Zero(size, size)), lu_(size) {
        for (Vector* vector : {&slope, &next, &error, &k1_, &k2_, &k3_, &k4_, &k5_, &f_, &dfdt_}) {
            vector->setZero(size);
        }
    }

    /// `jacobian` must outlive the steps that follow.
    void use(const Jacobian& jacobian, const Tolerance& tolerance) {
        jacobian_ = &jacobian;
        tolerance_ = tolerance;
    }

    void begin(const auto& f, double t, const Vector& x) {
        f(t, x, slope);
        linearised_ = false;
    }

    void resume(const auto& f, double t, const Vector& x) { begin(f, t, x); }

    void attempt(const auto& f, double t, const Vector& x, double h) {
        if (!linearised_) linearise(f, t, x, h);
        lu_.compute(Matrix::Identity(x.size(), x.size()) / (gamma * h) - dfdx_);

        f_ = slope + (gamma * h) * dfdt_;
        solve(k1_);

        next = x + 1.544 * k1_;
        f(t + 0.386 * h, next, f_);
        f_ += (-0.1043 * h) * dfdt_ - (5.6688 / h) * k1_;
        solve(k2_);

        next = x + 0.9466785280815826 * k1_ + 0.2557011698983284 * k2_;
        f(t + 0.21 * h, next, f_);
        f_ += (0.1035 * h) * dfdt_ - (2.430093356833875 * k1_ + 0.2063599157091915 * k2_) / h;
        solve(k3_);

        next = x + 3.314825187068521 * k1_ + 2.896124015972201 * k2_ + 0.9986419139977817 * k3_;
        f(t + 0.63 * h, next, f_);
        f_ += (-0.0362 * h) * dfdt_ -
              (0.1073529058151375 * k1_ + 9.594562251023355 * k2_ + 20.47028614809616 * k3_) / h;
        solve(k4_);

        next = x + 1.221224509226641 * k1_ + 6.019134481288629 * k2_ + 12.53708332932087 * k3_ -
               0.6878860361058950 * k4_;
        f(t + h, next, f_);
        f_ += (7.496443313967647 * k1_ - 10.24680431464352 * k2_ - 33.99990352819905 * k3_ +
               11.70890893206160 * k4_) /
              h;
        solve(k5_);

        // This is the solution of order 3, so the last stage is both correction and error.
        next += k5_;
        f(t + h, next, f_);
        f_ += (8.083246795921522 * k1_ - 7.981132988064893 * k2_ - 31.52159432874371 * k3_ +
               16.31930543123136 * k4_ - 6.058818238834054 * k5_) /
              h;
        solve(error);
        next += error;
    }

    void interpolate(const Vector& x, double /*h*/, double s, Vector& result) const {
        result = (10.12623508344586 - 0.6762803392801253 * s) * k1_ +
                 (-7.487995877610167 + 6.087714651680015 * s) * k2_ +
                 (-34.80091861555747 + 16.43084320892478 * s) * k3_ +
                 (-7.992771707568823 + 24.76722511418386 * s) * k4_ +
                 (1.025137723295662 - 6.594389125716872 * s) * k5_;
        result = (1 - s) * x + s * (next + (1 - s) * result);
    }

    Vector slope, next, error;

private:
    using Matrix = Eigen::Matrix<double, Vector::RowsAtCompileTime, Vector::RowsAtCompileTime>;

    static constexpr double gamma = 0.25;
    static constexpr double epsilon = std::numeric_limits<double>::epsilon();

    void solve(Vector& stage) { stage = lu_.solve(f_); }

    void linearise(const auto& f, double t, const Vector& x, double h) {
        if constexpr (std::same_as<Jacobian, FiniteDifferences>) {
            next = x;
            for (Eigen::Index j = 0; j < x.size(); ++j) difference_column(f, t, x, h, j);
        } else {
            dfdx_.resize(x.size(), x.size());
            f.evaluate(*jacobian_, "Jacobian", t, x, dfdx_);
        }
        if (!dfdx_.allFinite()) {
            fail(
                "the ODE's Jacobian is NaN or infinite at {} s; make the right-hand side smooth "
                "there, or use DormandPrince",
                t);
        }

        // Balances the rounding of t against the curvature within a step.
        const double later = t + std::sqrt(epsilon * std::max(std::abs(t), h) * h);
        dfdt_.setZero();
        if (later > t) {
            f(later, x, f_);
            dfdt_ = (f_ - slope) / (later - t);
        }
        linearised_ = true;
    }

    /// Needs `next` equal to `x`, and leaves it so.
    void difference_column(const auto& f, double t, const Vector& x, double h, Eigen::Index j) {
        // An element near zero has no scale of its own. It borrows one from how far it is about to
        // move, up to where the relative tolerance takes over, or else from the absolute tolerance.
        double travel = std::abs(h * slope(j));
        if (travel * tolerance_.relative > tolerance_.absolute) {
            travel = tolerance_.absolute / tolerance_.relative;
        }
        const double delta = std::max(std::sqrt(epsilon) * std::max(std::abs(x(j)), travel),
                                      1e-3 * tolerance_.absolute);
        // At the edge of the function's domain, only one side has a value.
        for (const double side : {delta, -delta}) {
            next(j) = x(j) + side;
            f(t, next, f_);
            if (f_.allFinite()) break;
        }
        dfdx_.col(j) = (f_ - slope) / (next(j) - x(j));
        next(j) = x(j);
    }

    Vector k1_, k2_, k3_, k4_, k5_, f_, dfdt_;
    Matrix dfdx_;
    Eigen::PartialPivLU<Matrix> lu_;
    const Jacobian* jacobian_ = nullptr;
    Tolerance tolerance_{};
    bool linearised_ = false;
};

}  // namespace greybox::detail
