#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <vector>

#include <greybox/learn/detail/kernel_basis.hpp>

namespace greybox::learn::detail {

/// Rows of a kernel matrix in single precision, computed on demand. When it is full, a row that was
/// not asked for again since the last sweep gives way.
class KernelCache {
public:
    /// It holds two rows at least.
    KernelCache(const KernelBasis& basis, std::size_t bytes)
        : basis_(basis),
          slots_(std::max<std::size_t>(
              2, std::min(basis.size(), bytes / sizeof(float) / basis.padded()))),
          slot_of_(basis.size(), none),
          values_(slots_.size() * basis.padded()) {}

    /// The row stays valid through the next call, and no longer.
    const float* row(std::size_t i) {
        if (slot_of_[i] != none) {
            latest_ = slot_of_[i];
            slots_[latest_].reused = true;
            return &values_[latest_ * basis_.padded()];
        }
        while (hand_ == latest_ || slots_[hand_].reused) {
            slots_[hand_].reused = false;
            hand_ = (hand_ + 1) % slots_.size();
        }
        if (slots_[hand_].row != none) slot_of_[slots_[hand_].row] = none;
        slots_[hand_].row = i;
        slot_of_[i] = latest_ = hand_;
        hand_ = (hand_ + 1) % slots_.size();

        float* const out = &values_[latest_ * basis_.padded()];
        alignas(64) std::array<double, panel> values;
        for (std::size_t first = 0; first < basis_.size(); first += panel) {
            basis_.evaluate(basis_, i, first, values.data());
            for (std::size_t k = 0; k < panel; ++k) out[first + k] = static_cast<float>(values[k]);
        }
        return out;
    }

private:
    static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

    struct Slot {
        std::size_t row = none;
        bool reused = false;
    };

    const KernelBasis& basis_;
    std::vector<Slot> slots_;
    std::vector<std::size_t> slot_of_;
    Panels<float> values_;
    std::size_t hand_ = 0;
    std::size_t latest_ = none;
};

}  // namespace greybox::learn::detail
