#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/layer/detail/call.hpp>

namespace greybox::layer {

/// A controller's whole view of a layer: the same for any simulator, and for any number of them.
/// `Bus::client` makes one. A call takes one id for each compound on the way to its element, and
/// ends in a reply or an Error.
template <LayerType L>
class Client {
    template <detail::Verb V, class E>
    using Op = detail::Operation<V, E>;
    using Verb = detail::Verb;

public:
    Client(std::shared_ptr<void> bus, detail::GroupOf<L>& group)
        : bus_(std::move(bus)), group_(&group) {}

    /// A primitive's value, or a compound's tuple.
    template <Attribute E, class... Ids>
    [[nodiscard]] detail::ValueOf<E> get(const Ids&... ids) const {
        static_assert(detail::has_flag<E>(gettable), "greybox: this is not gettable");
        return make<Op<Verb::get, E>>(ids...);
    }

    /// Takes the ids, then the value.
    template <Attribute E, class... Arguments>
    void set(const Arguments&... arguments) const {
        static_assert(detail::has_flag<E>(settable), "greybox: this is not settable");
        make<Op<Verb::set, E>>(arguments...);
    }

    /// Gives a new entity to the instance that holds its place. A nested one also takes the ids of
    /// the compounds around it.
    template <CompoundType C, class... Ids>
    void add(const C& tuple, const Ids&... ids) const {
        static_assert(!detail::has_flag<C>(persistent), "greybox: this compound is persistent");
        make<Op<Verb::add, C>>(ids..., tuple);
    }

    template <CompoundType C, class... Ids>
    void remove(const Ids&... ids) const {
        static_assert(!detail::has_flag<C>(persistent), "greybox: this compound is persistent");
        make<Op<Verb::remove, C>>(ids...);
    }

    /// Takes the ids, then the method's arguments.
    template <MethodType M, class... Arguments>
    detail::ValueOf<M> call(const Arguments&... arguments) const {
        return make<Op<Verb::call, M>>(arguments...);
    }

    template <CompoundType C>
    [[nodiscard]] bool has(const std::string& id) const {
        require_own<C>();
        const detail::Member* holder = group_->template holder<C>(id);
        return holder != nullptr && (only_ == nullptr || only_ == holder);
    }

    /// The ids of a compound's entities, in order.
    template <CompoundType C, class... Ids>
    [[nodiscard]] std::vector<std::string> ids(const Ids&... outer) const {
        require_own<C>();
        std::vector<std::string> found;
        if constexpr (detail::depth<C>() > 1) {
            found = make<Op<Verb::ids, C>>(outer...);
        } else {
            for (const detail::Member* member : group_->members) {
                if (!asked(member) || !member->provides<Op<Verb::ids, C>>()) continue;
                for (auto& id : detail::ask<Op<Verb::ids, C>>(group_->exchange, *member)) {
                    if (!detail::has_flag<C>(reference) || group_->domain->owner(id) == member) {
                        found.push_back(std::move(id));
                    }
                }
            }
        }
        if (!std::is_sorted(found.begin(), found.end())) std::sort(found.begin(), found.end());
        return found;
    }

    /// The tuples of a compound directly in the layer, in the order of their ids.
    template <CompoundType C>
    [[nodiscard]] std::vector<C> all() const {
        static_assert(detail::has_flag<C>(gettable), "greybox: this is not gettable");
        require_own<C>();
        std::vector<C> tuples;
        for (const detail::Member* member : group_->members) {
            if (asked(member)) group_->gather(*member, tuples);
        }
        detail::sort_by_key(tuples);
        return tuples;
    }

    /// The entities that were handed over, and wait for the end of their new instance's step.
    [[nodiscard]] std::vector<Ndm<L>> in_transit() const {
        require_own<L>();
        std::vector<Ndm<L>> tuples;
        group_->for_each_in_transit([&](const Ndm<L>& tuple) { tuples.push_back(tuple); });
        return tuples;
    }

    /// Calls `callback(time, id, value)` for each entity after each step of its instance. The id is
    /// that of the innermost compound, or the instance's name for a primitive of the layer itself.
    template <Attribute E,
              std::invocable<Time, const std::string&, const detail::ValueOf<E>&> Callback>
    Subscription subscribe(Callback callback) const {
        static_assert(detail::has_flag<E>(observable), "greybox: this is not observable");
        require_own<E>();
        std::string pattern = "provision";
        append_pattern<E>(pattern);
        return group_->exchange.subscribers.add(
            std::move(pattern),
            [show = std::move(callback), only = only_](const Message& message) mutable {
                if (only != nullptr && only->name != message.sender()) return;
                show(message.time(), id_in<E>(message), message.as<detail::ValueOf<E>>());
            });
    }

    /// The names of the layer's instances, in the order in which they were made.
    [[nodiscard]] std::vector<std::string> instances() const {
        std::vector<std::string> names;
        for (const detail::Member* member : group_->members) names.push_back(member->name);
        return names;
    }

    /// A client that asks only this instance.
    [[nodiscard]] Client of(std::string_view instance) const {
        Client one = *this;
        one.only_ = &group_->exchange.find(instance);
        if (one.only_->group != group_) {
            detail::fail("instance '{}' speaks {}, not {}", instance, one.only_->group->title(),
                         group_->title());
        }
        return one;
    }

private:
    template <class E>
    static constexpr bool own = std::same_as<detail::LayerOf<E>, L>;

    template <class E>
    void require_own() const {
        static_assert(own<E>, "greybox: this belongs to another layer");
        group_->exchange.require_turn();
    }

    template <class O, class... Given>
    typename O::Result make(const Given&... given) const {
        static_assert(own<typename O::Element>, "greybox: this belongs to another layer");
        return detail::Call<O, typename O::Arguments>::make(*group_, only_, given...);
    }

    [[nodiscard]] bool asked(const detail::Member* member) const {
        return only_ == nullptr || only_ == member;
    }

    template <class E>
    static void append_pattern(std::string& pattern) {
        if constexpr (LayerType<E>) {
            detail::append_path<E>(pattern, {});
        } else {
            append_pattern<detail::OwnerOf<E>>(pattern);
            detail::append_token(pattern, detail::Facts<E>::name);
            if constexpr (CompoundType<E>) pattern += ".*";
        }
    }

    template <class E>
    static std::string id_in(const Message& message) {
        if constexpr (detail::depth<E>() == 0) {
            return std::string(message.sender());
        } else {
            std::string_view topic = message.topic();
            if constexpr (PrimitiveType<E>) topic = topic.substr(0, topic.rfind('.'));
            return unescape(topic.substr(topic.rfind('.') + 1));
        }
    }

    std::shared_ptr<void> bus_;
    detail::GroupOf<L>* group_;
    const detail::Member* only_ = nullptr;
};

}  // namespace greybox::layer
