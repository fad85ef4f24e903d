#pragma once

// The abstract simulator of the textbooks: a tree of coordinators and simulators that pass messages
// up and down. It flattens nothing, and uses nothing of the library.

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "random_model.hpp"

namespace random_model {

struct Message {
    std::size_t port;
    Value value;
    std::pair<std::size_t, std::size_t> rank;  // its sender, and its place among what that sent
};

using Messages = std::vector<Message>;

class Processor {
public:
    Processor(const Spec& spec, Marks& marks) : spec_(&spec), marks_(&marks) {
        if (spec.kind == Kind::coupled) {
            for (const Spec& part : spec.parts) children_.emplace_back(part, marks);
            mail_.resize(children_.size());
        } else {
            number_ = marks.size();
            marks.emplace_back();
            brain_ = {spec.seed, spec.sees_order};
            brain_.draw(0);
        }
    }

    [[nodiscard]] Millis next() const {
        Millis time = brain_.advance == forever ? forever : last_ + brain_.advance;
        for (const Processor& child : children_) time = std::min(time, child.next());
        return time;
    }

    /// Parallel DEVS: the outputs of all imminent children go to their siblings, and up.
    Messages collect(Millis now) {
        if (atomic()) return output();
        Messages up;
        for (const std::size_t i : imminent(now)) route(i, children_[i].collect(now), up);
        return up;
    }

    /// Parallel DEVS: those that are imminent or have mail make a transition.
    void transition(Millis now, const Messages& inputs) {
        if (atomic()) return change(now, next() == now, inputs);
        Messages none;
        route(own, inputs, none);
        for (std::size_t i = 0; i < children_.size(); ++i) {
            if (children_[i].next() != now && mail_[i].empty()) continue;
            children_[i].transition(now, std::exchange(mail_[i], {}));
        }
    }

    /// Classic DEVS: the *-message, which goes to the selected child and returns the y-messages.
    Messages star(Millis now) {
        Messages up;
        if (atomic()) {
            up = output();
            change(now, true, {});
        } else {
            const std::size_t chosen = spec_->select(imminent(now));
            route(chosen, children_[chosen].star(now), up);
            receive(now, {});
        }
        return up;
    }

    /// Classic DEVS: the x-message.
    void receive(Millis now, const Messages& inputs) {
        if (atomic()) return change(now, false, inputs);
        Messages none;
        route(own, inputs, none);
        for (std::size_t i = 0; i < children_.size(); ++i) {
            if (!mail_[i].empty()) children_[i].receive(now, std::exchange(mail_[i], {}));
        }
    }

    void report(std::vector<Value>& states) const {
        if (atomic()) states.push_back(brain_.hash);
        for (const Processor& child : children_) child.report(states);
    }

    static Bags into_bags(Messages messages) {
        std::sort(messages.begin(), messages.end(),
                  [](const Message& a, const Message& b) { return a.rank < b.rank; });
        Bags bags;
        for (const Message& message : messages) bags[message.port].push_back(message.value);
        return bags;
    }

private:
    [[nodiscard]] bool atomic() const { return spec_->kind != Kind::coupled; }

    [[nodiscard]] std::vector<std::size_t> imminent(Millis now) const {
        std::vector<std::size_t> places;
        for (std::size_t i = 0; i < children_.size(); ++i) {
            if (children_[i].next() == now) places.push_back(i);
        }
        return places;
    }

    [[nodiscard]] Messages output() const {
        Messages sent;
        brain_.output([&](std::size_t port, Value value) {
            sent.push_back({port, value, {number_, sent.size()}});
        });
        return sent;
    }

    void route(std::size_t source, const Messages& messages, Messages& up) {
        for (const auto& [from, to] : spec_->links) {
            for (const Message& message : messages) {
                if (from != End{source, message.port}) continue;
                (to.part == own ? up : mail_[to.part])
                    .push_back({to.port, message.value, message.rank});
            }
        }
    }

    void change(Millis now, bool due, const Messages& inputs) {
        const Millis elapsed = now - std::exchange(last_, now);
        if (due && !inputs.empty() && spec_->kind == Kind::custom_confluent) {
            brain_.confluent(into_bags(inputs), elapsed, now);
        } else {
            if (due) brain_.internal(now);
            if (!inputs.empty()) brain_.external(into_bags(inputs), due ? 0 : elapsed, now);
        }
        const Value kind = (due ? 1U : 0U) + (inputs.empty() ? 0U : 2U);
        (*marks_)[number_].push_back(
            {static_cast<Value>(now), kind, static_cast<Value>(elapsed), brain_.hash});
    }

    const Spec* spec_;
    Marks* marks_;
    std::vector<Processor> children_;
    std::vector<Messages> mail_;
    Brain brain_;
    std::size_t number_ = 0;
    Millis last_ = 0;
};

/// The root coordinator.
inline Result run_textbook(const Case& given, bool classic, Marks& marks) {
    Processor top(given.top, marks);
    Result result;
    const auto round = [&](Millis now, const Messages& inputs) {
        if (classic && !inputs.empty()) return top.receive(now, inputs);
        const Bags bags = Processor::into_bags(classic ? top.star(now) : top.collect(now));
        for (std::size_t port = 0; port < 2; ++port) {
            for (const Value value : bags[port]) result.outputs[port].emplace_back(now, value);
        }
        if (!classic) top.transition(now, inputs);
    };
    for (const Injection& injection : given.injections) {
        while (top.next() < injection.time + (injection.afterwards ? 1 : 0)) round(top.next(), {});
        Messages inputs;
        for (std::size_t port = 0; port < 2; ++port) {
            for (const Value value : injection.bags[port]) {
                inputs.push_back({port, value, {own, inputs.size()}});
            }
        }
        round(injection.time, inputs);
    }
    while (top.next() != forever) round(top.next(), {});
    top.report(result.states);
    return result;
}

}  // namespace random_model
