#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail {

/// A learner without its type. It never changes: fitting and loading give a new one.
class AnyLearner {
public:
    using Pointer = std::shared_ptr<const AnyLearner>;

    AnyLearner() = default;
    AnyLearner(const AnyLearner&) = delete;
    AnyLearner& operator=(const AnyLearner&) = delete;
    virtual ~AnyLearner() = default;

    [[nodiscard]] virtual std::string name() const = 0;
    [[nodiscard]] virtual bool needs_window() const = 0;
    [[nodiscard]] virtual Pointer fitted(const Matrix& x, const Vector& y,
                                         const Context& context) const = 0;
    [[nodiscard]] virtual double predict(std::span<const double> sample) const = 0;
    virtual void save(Writer& writer) const = 0;
    [[nodiscard]] virtual Pointer loaded(Reader& reader) const = 0;
};

template <Learner L>
class HeldLearner final : public AnyLearner {
public:
    explicit HeldLearner(const L& learner) : learner_(learner) {}

    [[nodiscard]] std::string name() const override {
        return std::string{std::string_view{learner_.name}};
    }

    [[nodiscard]] bool needs_window() const override {
        if constexpr (requires { learner_.needs_window; }) {
            return learner_.needs_window;
        } else {
            return false;
        }
    }

    [[nodiscard]] Pointer fitted(const Matrix& x, const Vector& y,
                                 const Context& context) const override {
        auto copy = std::make_shared<HeldLearner>(learner_);
        copy->learner_.fit(x, y, context);
        return copy;
    }

    [[nodiscard]] double predict(std::span<const double> sample) const override {
        return static_cast<double>(learner_.predict(sample));
    }

    void save([[maybe_unused]] Writer& writer) const override {
        if constexpr (Storable<L>) {
            learner_.save(writer);
        } else {
            not_storable();
        }
    }

    [[nodiscard]] Pointer loaded([[maybe_unused]] Reader& reader) const override {
        if constexpr (Storable<L>) {
            auto copy = std::make_shared<HeldLearner>(learner_);
            copy->learner_.load(reader);
            return copy;
        } else {
            not_storable();
        }
    }

private:
    [[noreturn]] void not_storable() const {
        fail("the learner \"{}\" cannot be stored; give it save(Writer&) const and load(Reader&)",
             name());
    }

    L learner_;
};

/// Asks for the name first. Asking at once whether a type that holds a list of learners can be
/// copied would lead back to this question.
template <class L>
concept Listable = requires(const L& learner) { std::string_view{learner.name}; } && Learner<L>;

}  // namespace greybox::learn::detail
