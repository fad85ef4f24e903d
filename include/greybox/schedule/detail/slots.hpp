#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace greybox::detail {

/// A sequence that keeps what is erased for the next insertion, so that an element which owns
/// memory is assigned to and not built again. A warm history then allocates nothing.
template <class T>
class Slots {
public:
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }
    T& operator[](std::size_t i) { return items_[i]; }
    const T& operator[](std::size_t i) const { return items_[i]; }
    T& back() { return items_[size_ - 1]; }

    /// Appends an old element and gives it to be overwritten, or gives null if there is none.
    T* reuse() { return size_ < items_.size() ? &items_[size_++] : nullptr; }

    /// Only after `reuse` gave null.
    T& add(T item) {
        items_.push_back(std::move(item));
        return items_[size_++];
    }

    void move_last_to(std::size_t i) { std::rotate(at(i), at(size_ - 1), at(size_)); }

    void erase(std::size_t first, std::size_t last) {
        std::rotate(at(first), at(last), at(size_));
        size_ -= last - first;
    }

    void truncate(std::size_t size) { size_ = size; }

private:
    auto at(std::size_t i) { return items_.begin() + static_cast<std::ptrdiff_t>(i); }

    std::vector<T> items_;
    std::size_t size_ = 0;
};

/// Whether to drop the first `old` of `size` entries. Waiting until they are half of all keeps the
/// cost of moving the rest constant per entry.
constexpr bool worth_dropping(std::size_t old, std::size_t size) {
    return old > 0 && 2 * old >= size;
}

}  // namespace greybox::detail
