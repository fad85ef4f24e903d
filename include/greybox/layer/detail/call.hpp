#pragma once

// Takes a client's call to the instance that is responsible.

#include <string>
#include <tuple>
#include <type_traits>
#include <variant>

#include <greybox/layer/detail/group.hpp>

namespace greybox::layer::detail {

template <class Op, class Arguments>
class Call;

template <class Op, class... As>
class Call<Op, List<As...>> {
    using E = typename Op::Element;
    using Layer = LayerOf<E>;
    using Result = typename Op::Result;

public:
    /// `only`, if given, is the instance to ask.
    static Result make(GroupOf<Layer>& group, const Member* only, const As&... as) {
        Exchange& exchange = group.exchange;
        exchange.require_turn();
        if constexpr (Op::verb == Verb::set || Op::verb == Verb::add || Op::verb == Verb::remove ||
                      Op::verb == Verb::call) {
            exchange.touch();
        }
        if constexpr (depth<E>() == 0) {
            return only != nullptr ? put(exchange, *only, as...) : broadcast(group, as...);
        } else if constexpr (Op::ids == 0) {
            return put(exchange, new_owner(group, only, as...), as...);
        } else {
            return put(exchange, only != nullptr ? *only : holder(group, as...), as...);
        }
    }

private:
    static Result put(Exchange& exchange, const Member& member, const As&... as) {
        if (!exchange.subscribers.want_interaction() || exchange.in_echo) [[likely]] {
            return ask<Op>(exchange, member, as...);
        }
        if constexpr (!std::is_void_v<Result>) {
            Result result = ask<Op>(exchange, member, as...);
            echo(exchange, member, result, as...);
            return result;
        } else {
            ask<Op>(exchange, member, as...);
            if constexpr (sizeof...(As) > Op::ids) {
                echo(exchange, member, std::get<sizeof...(As) - 1>(std::tie(as...)), as...);
            } else {
                echo(exchange, member, std::monostate{}, as...);
            }
        }
    }

    template <class T>
    [[gnu::noinline]] static void echo(Exchange& exchange, const Member& member, const T& value,
                                       const As&... as) {
        const Raised raised(exchange.in_echo);
        std::string topic;
        write_call_topic<Op>(topic, as...);
        exchange.subscribers.publish({topic, exchange.now(), member.name, value});
    }

    /// What belongs to the layer itself is got from the first instance that has it. A change goes
    /// to all of them, and the first one's reply counts.
    static Result broadcast(GroupOf<Layer>& group, const As&... as) {
        const auto able = [](const Member* member) { return member->provides<Op>(); };
        const auto first = std::find_if(group.members.begin(), group.members.end(), able);
        if (first == group.members.end()) fail_call<Op>("no instance provides this", as...);
        for (auto other = first + 1; Op::verb != Verb::get && other != group.members.end();
             ++other) {
            if (able(*other)) put(group.exchange, **other, as...);
        }
        return put(group.exchange, **first, as...);
    }

    static const Member& holder(GroupOf<Layer>& group, const As&... as) {
        using Root = RootOf<E>;
        const std::string& id = std::get<0>(std::tie(as...));
        // A sole instance can say for itself that it has no such entity.
        if (!has_flag<Root>(reference) && group.members.size() == 1) return *group.members[0];
        if (const Member* member = group.template holder<Root>(id)) return *member;
        fail_call<Op>(
            fmt::format("no instance of {} has the {} '{}'{}", group.title(), Root::About::name, id,
                        in_transit(group, id) ? ", which is being handed over" : ""),
            as...);
    }

    static bool in_transit(GroupOf<Layer>& group, const std::string& id) {
        bool found = false;
        if constexpr (std::is_same_v<RootOf<E>, Ndm<Layer>>) {
            group.for_each_in_transit([&](const auto& tuple) { found |= key_of(tuple) == id; });
        }
        return found;
    }

    static const Member& new_owner(GroupOf<Layer>& group, const Member* only, const E& tuple) {
        const auto refuse = [&]<class... Ts>(fmt::format_string<const Ts&...> problem,
                                             const Ts&... words) {
            fail_call<Op>(fmt::format("the {} '{}' {}", E::About::name, key_of(tuple),
                                      fmt::format(problem, words...)),
                          tuple);
        };
        const Member* owner = only;
        if constexpr (has_place<E>()) {
            const std::string& place = place_of(tuple);
            owner = group.domain->owner(place);
            if (owner == nullptr) refuse("is at '{}', which no region holds", place);
            if (owner->group != &group || (only != nullptr && only != owner)) {
                refuse("is at '{}', which belongs to instance '{}' of {}", place, owner->name,
                       owner->group->title());
            }
        }
        if (group.members.empty()) refuse("has no instance of {} to go to", group.title());
        if (in_transit(group, key_of(tuple))) refuse("exists, and is being handed over");
        if (!has_flag<E>(reference) && group.members.size() > 1) {
            if (const Member* other = group.template holder<E>(key_of(tuple))) {
                refuse("already exists in instance '{}'", other->name);
            }
        }
        return owner != nullptr ? *owner : *group.members[0];
    }
};

}  // namespace greybox::layer::detail
