#pragma once

#include <memory>

#include <Eigen/Core>

namespace greybox::detail {

/// A method's working space, made by `Work(size)`. Nothing in it outlasts one call of `advance`, so
/// a checkpoint leaves it behind. For a state of fixed size it is on the caller's stack.
template <class Work, class Vector>
class Scratch {
public:
    [[nodiscard]] Work get(const Vector& x) const { return Work(x.size()); }
};

template <class Work, class Vector>
    requires(Vector::SizeAtCompileTime == Eigen::Dynamic)
class Scratch<Work, Vector> {
public:
    Scratch() = default;
    Scratch(const Scratch& /*other*/) {}
    Scratch(Scratch&&) noexcept = default;
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment,cert-oop54-cpp): it assigns nothing.
    Scratch& operator=(const Scratch& /*other*/) { return *this; }
    Scratch& operator=(Scratch&& /*other*/) noexcept { return *this; }
    ~Scratch() = default;

    [[nodiscard]] Work& get(const Vector& x) {
        if (!work_ || size_ != x.size()) [[unlikely]] {
            work_ = std::make_unique<Work>(x.size());
            size_ = x.size();
        }
        return *work_;
    }

private:
    std::unique_ptr<Work> work_;
    Eigen::Index size_ = 0;
};

}  // namespace greybox::detail
