#pragma once

#include <string_view>

#include <greybox/learn/detail/linear_least_squares.hpp>
#include <greybox/learn/detail/linear_model.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

/// Least squares has nothing to set. This lets it be constructed like any other learner.
struct LinearOptions {};

/// Ordinary least squares. Where several planes fit equally well, it gives the one with the
/// shortest coefficients.
class Linear : public detail::linear::Model {
public:
    static constexpr std::string_view name = "linear";

    Linear() : Model(name) {}
    explicit Linear(const LinearOptions& /*options*/) : Linear() {}

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        detail::check_data(name, x, y);
        adopt(least_squares(detail::linear::reduce(name, x, y, context), context));
    }
};

}  // namespace greybox::learn
