#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace greybox::entity::detail {

/// The latest records of an entity's inputs, the oldest first, with no gap and nothing missing.
class Buffer {
public:
    Buffer() = default;
    Buffer(std::size_t width, std::size_t window) : values_(width * window), window_(window) {}

    [[nodiscard]] bool full() const { return filled_ == window_; }
    [[nodiscard]] std::span<const double> sample() const { return values_; }

    void clear() { filled_ = 0; }

    /// A record with a missing value starts the window afresh.
    void push(std::span<const double> record) {
        if (!std::all_of(record.begin(), record.end(), [](double x) { return std::isfinite(x); })) {
            clear();
            return;
        }
        const auto width = static_cast<std::ptrdiff_t>(record.size());
        std::copy(record.begin(), record.end(),
                  std::copy(values_.begin() + width, values_.end(), values_.begin()));
        filled_ = std::min(filled_ + 1, window_);
    }

private:
    std::vector<double> values_;
    std::size_t window_ = 1;
    std::size_t filled_ = 0;
};

}  // namespace greybox::entity::detail
