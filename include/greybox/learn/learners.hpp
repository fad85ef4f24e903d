#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <greybox/learn/detail/any_learner.hpp>
#include <greybox/learn/detail/names.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

namespace detail {
struct LearnersAccess;
}

/// The learners to choose among, each with its settings: `Learners{Linear{}, MyOwn{}}`. Only those
/// named are compiled. Of two that score the same, the earlier wins.
class Learners {
public:
    Learners() = default;

    template <detail::Listable... Ls>
    Learners(const Ls&... learners) {
        (add(std::make_shared<detail::HeldLearner<Ls>>(learners)), ...);
    }

    [[nodiscard]] std::vector<std::string> names() const {
        std::vector<std::string> result;
        for (const auto& learner : list_) result.push_back(learner->name());
        return result;
    }

    /// Those named, in this list's order. Case and padding are ignored.
    [[nodiscard]] Learners only(const std::vector<std::string>& wanted) const {
        std::vector<bool> keep(list_.size());
        for (const std::string& name : wanted) {
            const std::size_t index = find(name);
            if (index == list_.size()) {
                detail::fail("no learner is named \"{}\"; the learners are {}", name,
                             detail::listed(names()));
            }
            keep[index] = true;
        }
        Learners result;
        for (std::size_t i = 0; i < list_.size(); ++i) {
            if (keep[i]) result.list_.push_back(list_[i]);
        }
        return result;
    }

private:
    friend detail::LearnersAccess;

    [[nodiscard]] std::size_t find(const std::string& name) const {
        const std::string wanted = detail::fold_name(name);
        std::size_t index = 0;
        while (index < list_.size() && detail::fold_name(list_[index]->name()) != wanted) ++index;
        return index;
    }

    void add(detail::AnyLearner::Pointer learner) {
        const std::string name = learner->name();
        if (name.empty()) detail::fail("learner {} of the list has no name", list_.size() + 1);
        if (find(name) != list_.size())
            detail::fail("two learners are named \"{}\"; each needs a name of its own", name);
        list_.push_back(std::move(learner));
    }

    std::vector<detail::AnyLearner::Pointer> list_;
};

namespace detail {

struct LearnersAccess {
    static const std::vector<AnyLearner::Pointer>& list(const Learners& learners) {
        return learners.list_;
    }
};

}  // namespace detail
}  // namespace greybox::learn
