#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/layer/message.hpp>
#include <greybox/layer/topic.hpp>

namespace greybox::layer {

/// Names a subscription, so that it can be ended.
enum class Subscription : std::size_t {};

namespace detail {

/// Those who listen on a bus, in the order in which they came.
class Subscribers {
public:
    using Callback = std::function<void(const Message&)>;

    Subscription add(std::string pattern, Callback callback) {
        check_pattern(pattern);
        if (!callback) greybox::detail::fail("the subscription to '{}' has no callback", pattern);
        if (!may_match(pattern, "orchestration") && !may_match(pattern, "interaction") &&
            !may_match(pattern, "provision")) {
            greybox::detail::fail(
                "the pattern '{}' matches no topic; each begins with orchestration, interaction or "
                "provision",
                pattern);
        }
        entries_.push_back({std::move(pattern), std::move(callback), Subscription{++issued_}});
        count();
        return entries_.back().id;
    }

    /// The callback lives on until `sweep`, since it may be the caller.
    void remove(Subscription id) {
        for (Entry& entry : entries_) {
            if (entry.id == id) entry.pattern.clear();
        }
        count();
    }

    void sweep() {
        std::erase_if(entries_, [](const Entry& entry) { return entry.pattern.empty(); });
    }

    /// Whether anybody wants a topic that begins so.
    [[nodiscard]] bool want(std::string_view prefix) const {
        return std::any_of(entries_.begin(), entries_.end(),
                           [&](const Entry& entry) { return may_match(entry.pattern, prefix); });
    }

    [[nodiscard]] bool want_orchestration() const { return orchestration_; }
    [[nodiscard]] bool want_interaction() const { return interaction_; }
    [[nodiscard]] bool calling() const { return depth_ != 0; }

    void publish(const Message& message) {
        ++depth_;
        try {
            for (std::size_t i = 0, end = entries_.size(); i < end; ++i) {
                if (remote::matches(entries_[i].pattern, message.topic()))
                    entries_[i].callback(message);
            }
        } catch (...) {
            --depth_;
            throw;
        }
        --depth_;
    }

private:
    struct Entry {
        std::string pattern;
        Callback callback;
        Subscription id;
    };

    void count() {
        orchestration_ = want("orchestration");
        interaction_ = want("interaction");
    }

    std::deque<Entry> entries_;  // a callback may add one
    std::size_t issued_ = 0;
    int depth_ = 0;
    bool orchestration_ = false;
    bool interaction_ = false;
};

}  // namespace detail
}  // namespace greybox::layer
