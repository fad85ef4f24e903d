#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <greybox/learn/detail/kernel_panel.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail {

/// A symmetric matrix A, which `factor` replaces by the upper triangular U with U'U = A. Each panel
/// ends with its whole square on the diagonal. The size is a multiple of `panel`, as is the length
/// of every vector.
class Symmetric {
public:
    Symmetric() = default;

    /// The elements are uninitialised.
    explicit Symmetric(std::size_t size) : size_(size), values_(offset(size)) {}

    [[nodiscard]] std::size_t size() const { return size_; }

    /// The panel that begins at this column. It has `first + panel` rows.
    double* columns(std::size_t first) { return values_.data() + offset(first); }
    [[nodiscard]] const double* columns(std::size_t first) const {
        return values_.data() + offset(first);
    }

    double& diagonal(std::size_t i) { return columns(i - i % panel)[i * panel + i % panel]; }

    void set_zero() { std::fill(values_.begin(), values_.end(), 0.0); }

    /// out = A v, before `factor`.
    void multiply(const Panels<>& v, Panels<>& out, const Context& context) const {
        out.assign(size_, 0.0);
        for (std::size_t j = 0; j < size_; j += panel) {
            context.check_time();
            // Square by square, so that memory is read once for both triangles.
            for (std::size_t i = 0; i <= j; i += panel) {
                const double* square = columns(j) + i * panel;
                add_panel_rows(square, &v[i], panel, 1, &out[j]);
                if (i != j) add_panel_columns(square, &v[j], panel, 1, &out[i]);
            }
        }
    }

    /// False, with the matrix spoilt, if it is not positive definite to working precision.
    [[nodiscard]] bool factor(const Context& context) {
        for (std::size_t j = 0; j < size_; j += panel) {
            double* const strip = columns(j);
            forward_panel(strip, j, context);
            double* const square = strip + j * panel;
            add_panel_product(strip, strip, j, -1, square);
            for (std::size_t r = 0; r < panel; ++r) {
                double* const row = square + r * panel;
                eliminate(square, square, r);
                if (!(row[r] > 0)) return false;
                const double inverse = 1 / std::sqrt(row[r]);
                for (std::size_t c = 0; c < panel; ++c) row[c] = c < r ? 0 : row[c] * inverse;
            }
        }
        return true;
    }

    /// Solves U' X = B in place, for the first `rows` rows of a panel.
    void forward_panel(double* b, std::size_t rows, const Context& context) const {
        for (std::size_t i = 0; i < rows; i += panel) {
            if (i % (16 * panel) == 0) context.check_time();
            const double* const square = columns(i) + i * panel;
            double* const x = b + i * panel;
            add_panel_product(columns(i), b, i, -1, x);
            for (std::size_t r = 0; r < panel; ++r) {
                eliminate(square, x, r);
                const double inverse = 1 / square[r * panel + r];
                for (std::size_t c = 0; c < panel; ++c) x[r * panel + c] *= inverse;
            }
        }
    }

    /// Solves U' x = v in place.
    void forward(Panels<>& v) const {
        for (std::size_t j = 0; j < size_; j += panel) {
            add_panel_rows(columns(j), v.data(), j, -1, &v[j]);
            const double* const square = columns(j) + j * panel;
            for (std::size_t r = 0; r < panel; ++r) {
                const double x = v[j + r] /= square[r * panel + r];
                for (std::size_t c = r + 1; c < panel; ++c) v[j + c] -= square[r * panel + c] * x;
            }
        }
    }

    /// Solves U x = v in place.
    void backward(Panels<>& v) const {
        for (std::size_t j = size_; j != 0;) {
            j -= panel;
            const double* const square = columns(j) + j * panel;
            for (std::size_t c = panel; c-- != 0;) {
                const double x = v[j + c] /= square[c * panel + c];
                for (std::size_t r = 0; r < c; ++r) v[j + r] -= square[r * panel + c] * x;
            }
            add_panel_columns(columns(j), &v[j], j, -1, v.data());
        }
    }

    /// Solves A x = v in place, after `factor`.
    void solve(Panels<>& v) const {
        forward(v);
        backward(v);
    }

    void save(Writer& writer) const { writer(std::vector<double>(values_.begin(), values_.end())); }

    void load(Reader& reader, std::size_t size) {
        std::vector<double> values;
        reader(values);
        Reader::require(values.size() == offset(size), "a Cholesky factor has the wrong size");
        values_.assign(values.begin(), values.end());
        size_ = size;
    }

private:
    static std::size_t offset(std::size_t first) { return first * (first + panel) / 2; }

    /// Takes from row r of the square x what its earlier rows account for.
    static void eliminate(const double* u, double* x, std::size_t r) {
        add_product<double>({1, r, panel, u + r, 0, panel, x, panel, x + r * panel, panel, -1});
    }

    std::size_t size_ = 0;
    Panels<> values_;
};

}  // namespace greybox::learn::detail
