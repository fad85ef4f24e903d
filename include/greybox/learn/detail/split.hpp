#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include <greybox/learn/dataset.hpp>
#include <greybox/learn/detail/scaled_learner.hpp>

// Which samples are fitted, which validate and which test.
namespace greybox::learn::detail {

struct Split {
    Samples fitted;
    Samples held_out;

    [[nodiscard]] bool usable() const { return fitted.size() >= 2 && !held_out.empty(); }
};

/// Holds out the end of a series, and evenly spaced samples of other data.
inline Split hold_out(const Samples& samples, double fraction, bool series) {
    // The margin makes 0.8 of 5 come to 4, however the product was rounded.
    const auto share = [](double part, std::size_t count) {
        return static_cast<std::size_t>(part * static_cast<double>(count) * (1 + 1e-14));
    };
    Split split;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const bool held = series ? i >= share(1 - fraction, samples.size())
                                 : share(fraction, i + 1) > share(fraction, i);
        (held ? split.held_out : split.fitted).push_back(samples[i]);
    }
    return split;
}

/// A series is cut into `folds + 1` blocks, and each but the first is predicted from those before
/// it. Other data is dealt out in turn, so that a sorted file gives folds that are alike.
inline Split fold_of(const Samples& samples, std::size_t fold, std::size_t folds, bool series) {
    const std::size_t begin = samples.size() * (fold + 1) / (folds + 1);
    const std::size_t end = series ? samples.size() * (fold + 2) / (folds + 1) : samples.size();
    Split split;
    for (std::size_t i = 0; i < end; ++i) {
        const bool held = series ? i >= begin : i % folds == fold;
        (held ? split.held_out : split.fitted).push_back(samples[i]);
    }
    return split;
}

/// The test split, and the validation splits of its training part.
class Plan {
public:
    Plan(const Dataset& data, double test_fraction, std::size_t folds)
        : folds_(folds), series_(data.series) {
        Samples all(static_cast<std::size_t>(data.y.size()));
        std::iota(all.begin(), all.end(), Eigen::Index{0});
        test_ = hold_out(all, test_fraction, series_);
        // The first fold has the fewest samples to fit.
        if (test_.usable() && folds <= test_.fitted.size() && validation(0).usable()) return;
        fail(
            "too few rows to learn \"{}\": there are {} samples, and {} rows were dropped for gaps "
            "or missing values; with a test fraction of {}{}, at least 2 must be left to fit, 1 "
            "to validate and 1 to test",
            data.target, all.size(), data.dropped, test_fraction,
            folds == 0 ? "" : fmt::format(" and in each of {} folds", folds));
    }

    [[nodiscard]] const Split& test() const { return test_; }
    [[nodiscard]] std::size_t validations() const { return folds_ == 0 ? 1 : folds_; }

    [[nodiscard]] Split validation(std::size_t index) const {
        constexpr double validation_fraction = 0.2;
        return folds_ == 0 ? hold_out(test_.fitted, validation_fraction, series_)
                           : fold_of(test_.fitted, index, folds_, series_);
    }

private:
    Split test_;
    std::size_t folds_;
    bool series_;
};

}  // namespace greybox::learn::detail
