#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include <Eigen/Core>

#include <greybox/core/error.hpp>
#include <greybox/learn/archive.hpp>

namespace greybox::learn {

/// One sample in each row.
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;

/// Thrown out of `fit` when its time is up.
class OutOfTime : public Error {
public:
    OutOfTime() : Error("the time budget ran out") {}
};

/// What a learner is told besides the data.
struct Context {
    std::uint64_t seed = 0;

    /// A sample is this many consecutive records of a series, the oldest first.
    std::size_t window = 1;

    std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
    const std::atomic<bool>* cancelled = nullptr;

    /// A long `fit` calls this every few milliseconds.
    void check_time() const {
        using Clock = std::chrono::steady_clock;
        if (cancelled != nullptr && cancelled->load(std::memory_order_relaxed)) throw OutOfTime();
        if (deadline != Clock::time_point::max() && Clock::now() > deadline) throw OutOfTime();
    }
};

/// A regressor with one output. A copy of an unfitted one holds its settings. `fit` replaces all
/// that it had learned, and gives the same result for the same data and seed. `predict` changes
/// nothing, so several threads may call it at once.
template <class L>
concept Learner = std::copy_constructible<L> &&
                  requires(L& learner, const L& fitted, const Matrix& x, const Vector& y,
                           const Context& context, std::span<const double> sample) {
                      { fitted.name } -> std::convertible_to<std::string_view>;
                      learner.fit(x, y, context);
                      { fitted.predict(sample) } -> std::convertible_to<double>;
                  };

/// A learner that can be stored. `load` restores what `predict` needs, whatever the settings of the
/// object that it is called on.
template <class L>
concept Storable =
    Learner<L> && requires(L& learner, const L& fitted, Writer& writer, Reader& reader) {
        fitted.save(writer);
        learner.load(reader);
    };

namespace detail {

/// What every `fit` begins with.
inline void check_data(std::string_view name, const Matrix& x, const Vector& y,
                       Eigen::Index fewest_rows = 1) {
    if (x.rows() != y.size())
        fail("{}: there are {} samples but {} targets", name, x.rows(), y.size());
    if (x.cols() == 0) fail("{}: the samples have no inputs", name);
    if (x.rows() < fewest_rows)
        fail("{}: it needs at least {} samples, and has {}", name, fewest_rows, x.rows());
    for (Eigen::Index row = 0; row < x.rows(); ++row) {
        bool finite = std::isfinite(y[row]);
        for (Eigen::Index column = 0; column < x.cols(); ++column)
            finite &= std::isfinite(x(row, column));
        if (!finite) fail("{}: sample {} holds NaN or infinity", name, row);
    }
}

/// What every `predict` begins with. `inputs` is zero until the learner is fitted.
inline void check_sample(std::string_view name, std::span<const double> sample,
                         std::size_t inputs) {
    if (inputs == 0) [[unlikely]] {
        fail("{}: it has not been fitted", name);
    }
    if (sample.size() != inputs) [[unlikely]] {
        fail("{}: it was fitted on {} inputs, but is given {}", name, inputs, sample.size());
    }
}

}  // namespace detail
}  // namespace greybox::learn
