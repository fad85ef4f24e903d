#pragma once

#include <concepts>
#include <memory>
#include <type_traits>
#include <utility>

namespace greybox::detail {

/// Holds a callable so that it can be copy-assigned without allocating, which a lambda that
/// captures cannot. It gives only const access, so one that owns resources is shared by its copies.
template <class F>
class Assignable {
public:
    explicit Assignable(F function) : function_(std::make_shared<const F>(std::move(function))) {}
    const F& operator*() const { return *function_; }

private:
    std::shared_ptr<const F> function_;
};

template <std::copyable F>
class Assignable<F> {
public:
    explicit Assignable(F function) : function_(std::move(function)) {}
    const F& operator*() const { return function_; }

private:
    [[no_unique_address]] F function_;
};

/// A closure that owns nothing stays in place, where the optimiser sees it, and is rebuilt there.
template <class F>
    requires(!std::copyable<F> && std::copy_constructible<F> && std::is_trivially_destructible_v<F>)
class Assignable<F> {
public:
    explicit Assignable(F function) : function_(std::move(function)) {}
    Assignable(const Assignable&) = default;
    ~Assignable() = default;

    Assignable& operator=(const Assignable& other) {
        if (this != &other) std::construct_at(std::addressof(function_), other.function_);
        return *this;
    }

    const F& operator*() const { return function_; }

private:
    F function_;
};

}  // namespace greybox::detail
