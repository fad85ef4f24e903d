#pragma once

// The typed half of a bus: one layer's tuples on their way, and what its instances provide.

#include <algorithm>
#include <array>
#include <cstddef>
#include <exception>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/layer/detail/exchange.hpp>

namespace greybox::layer::detail {

template <class Op, class... As>
[[noreturn, gnu::cold, gnu::noinline]] void fail_call(std::string_view problem, const As&... as) {
    std::string topic;
    write_call_topic<Op>(topic, as...);
    fail("{}: {}", topic, problem);
}

/// Asks one instance. It ends in its reply, or in an error that names the topic and the instance.
template <class Op, class... As>
typename Op::Result ask(Exchange& exchange, const Member& member, const As&... as) {
    const auto function =
        reinterpret_cast<typename Binding<Op>::Function>(member.table[index_of<Op>]);
    if (function == nullptr) {
        fail_call<Op>(fmt::format("instance '{}' does not provide this", member.name), as...);
    }
    const Raised raised(exchange.in_simulator);
    try {
        return function(member.simulator, as...);
    } catch (const std::exception& error) {
        fail_call<Op>(fmt::format("instance '{}' failed: {}", member.name, error.what()), as...);
    }
}

/// Whether the regions say where an entity of this compound belongs.
template <CompoundType C>
constexpr bool has_place() {
    bool found = has_flag<C>(reference) || std::is_same_v<C, Ndm<LayerOf<C>>>;
    for_each_type(typename C::About::Elements{}, [&]<class E>(std::type_identity<E>) {
        if constexpr (PrimitiveType<E>) found = found || has_flag<E>(reference);
    });
    return found;
}

template <CompoundType C>
void sort_by_key(std::vector<C>& tuples) {
    std::sort(tuples.begin(), tuples.end(),
              [](const C& a, const C& b) { return key_of(a) < key_of(b); });
}

template <LayerType L>
class GroupOf final : public Group {
public:
    using Tuple = Ndm<L>;

    explicit GroupOf(Exchange& of)
        : Group(L::About::domain, L::About::name, L::About::version), exchange(of) {}

    void collect() override {
        for (Member* member : members) take(outbox_of(*member), member);
    }

    bool collect_translated() override { return take(translated, nullptr); }

    void route() override {
        const std::span<Parcel> parcels = pending_.items();
        std::size_t kept = 0;
        std::size_t i = 0;
        // After an error, the tuple at fault and those behind it are still on their way.
        const auto keep = [&] {
            if (kept != i) std::swap(parcels[kept], parcels[i]);
            ++kept;
        };
        try {
            for (; i < parcels.size(); ++i) {
                if (!deliver(parcels[i])) keep();
            }
        } catch (...) {
            for (; i < parcels.size(); ++i) {
                if (parcels[i].waiting) keep();
            }
            pending_.shrink(kept);
            throw;
        }
        pending_.shrink(kept);
    }

    void provide() override {
        for_each_type(typename L::About::Elements{}, [&]<class E>(std::type_identity<E>) {
            if constexpr (CompoundType<E>) {
                provide_all<E>();
            } else if constexpr (PrimitiveType<E>) {
                if constexpr (has_flag<E>(observable)) provide_all<E>();
            }
        });
    }

    void refresh() override {
        for (Member* member : members) {
            if (!member->stands_at(exchange.now())) continue;
            for (const Watch& watch : OutboxAccess::watches(outbox_of(*member))) {
                for_each_type(Operations<L>{}, [&]<class Op>(std::type_identity<Op>) {
                    if constexpr (Op::verb == Verb::observe) {
                        if (watch.operation == index_of<Op>) show<Op>(*member, watch.id);
                    }
                });
            }
        }
    }

    /// The instance of this layer that has an entity, or null.
    template <CompoundType C>
    Member* holder(const std::string& id) {
        if constexpr (has_flag<C>(reference)) {
            Member* const owner = domain->owner(id);
            return owner != nullptr && owner->group == this ? owner : nullptr;
        } else {
            using Has = Operation<Verb::has, C>;
            // Calls tend to come in the order of the instances.
            for (std::size_t tried = 0; tried < members.size(); ++tried) {
                Member& member = *members[latest_];
                if (member.provides<Has>() && ask<Has>(exchange, member, id)) return &member;
                latest_ = (latest_ + 1) % members.size();
            }
            return nullptr;
        }
    }

    /// Appends the entities that one instance is responsible for.
    template <CompoundType C>
    void gather(const Member& member, std::vector<C>& tuples) {
        using All = Operation<Verb::all, C>;
        if (!member.provides<All>()) return;
        for (C& tuple : ask<All>(exchange, member)) {
            if (has_flag<C>(reference) && domain->owner(key_of(tuple)) != &member) continue;
            tuples.push_back(std::move(tuple));
        }
    }

    template <class Use>
    void for_each_in_transit(Use&& use) {
        for (const Parcel& parcel : pending_.items()) {
            if (parcel.waiting) use(parcel.tuple);
        }
    }

    Exchange& exchange;
    Outbox<L> translated;
    std::vector<std::pair<const Group*, std::function<void(const Tuple&)>>> translators;

private:
    struct Parcel {
        Tuple tuple;
        const Member* sender = nullptr;  // null for a translator
        bool waiting = true;
    };

    static Outbox<L>& outbox_of(Member& member) { return static_cast<MemberOf<L>&>(member).outbox; }

    bool take(Outbox<L>& outbox, const Member* sender) {
        Pool<Tuple>& sent = OutboxAccess::tuples(outbox);
        const bool any = !sent.items().empty();
        for (Tuple& tuple : sent.items()) {
            Parcel& parcel = pending_.add();
            std::swap(parcel.tuple, tuple);
            parcel.sender = sender;
            parcel.waiting = true;
        }
        sent.shrink(0);
        return any;
    }

    [[noreturn]] void fail_delivery(const Parcel& parcel, std::string_view problem) const {
        fail("no instance adopts the {} '{}' that {} sent to the place '{}': {}",
             Tuple::About::name, key_of(parcel.tuple),
             parcel.sender != nullptr ? fmt::format("instance '{}'", parcel.sender->name)
                                      : "a translator",
             place_of(parcel.tuple), problem);
    }

    /// False if it must wait for the end of its new owner's step.
    bool deliver(Parcel& parcel) {
        const std::string& place = place_of(parcel.tuple);
        const Member* const owner = domain->owner(place);
        if (owner == nullptr) {
            fail_delivery(parcel,
                          fmt::format("no region of the domain '{}' holds it", domain_name));
        }
        if (!owner->stands_at(exchange.now())) return false;
        if (owner->group == this) {
            ask<Operation<Verb::adopt, Tuple>>(exchange, *owner, parcel.tuple);
        } else {
            translate(parcel, *owner);
        }
        parcel.waiting = false;
        if (parcel.sender != nullptr) {
            ++exchange.handovers;
            exchange.announce(*parcel.sender, "handover", place, parcel.tuple);
        }
        return true;
    }

    void translate(const Parcel& parcel, const Member& owner) {
        for (const auto& [target, translator] : translators) {
            if (target != owner.group) continue;
            const Raised raised(exchange.in_simulator);
            translator(parcel.tuple);
            return;
        }
        fail_delivery(parcel, fmt::format("it belongs to instance '{}', which speaks {}; give the "
                                          "bus a translator from {}",
                                          owner.name, owner.group->title(), title()));
    }

    template <class Observe>
    void show(const Member& watcher, const std::string& id) {
        using E = typename Observe::Element;
        using Get = Operation<Verb::get, E>;
        const Member* const source = holder<RootOf<E>>(id);
        if (source == nullptr || !source->provides<Get>()) return;
        ask<Observe>(exchange, watcher, id, ask<Get>(exchange, *source, id));
    }

    template <class E>
    void write_topic(std::span<const std::string* const> ids) {
        topic_ = "provision";
        append_path<E>(topic_, ids);
    }

    /// For a compound or a primitive directly in the layer.
    template <class E>
    void provide_all() {
        write_topic<E>({});
        if (!exchange.subscribers.want(topic_)) return;
        for (const Member* member : members) {
            if (!member->stands_at(exchange.now())) continue;
            if constexpr (CompoundType<E>) {
                std::vector<E> tuples;
                gather(*member, tuples);
                for (const E& tuple : tuples) publish_tuple(*member, tuple, std::array<Id, 0>{});
            } else if (member->provides<Operation<Verb::get, E>>()) {
                publish<E>(*member, {}, ask<Operation<Verb::get, E>>(exchange, *member));
            }
        }
    }

    using Id = const std::string*;

    template <CompoundType C, std::size_t N>
    void publish_tuple(const Member& member, const C& tuple, const std::array<Id, N>& outer) {
        std::array<Id, N + 1> ids{};
        std::copy(outer.begin(), outer.end(), ids.begin());
        ids.back() = &key_of(tuple);
        if constexpr (has_flag<C>(observable)) publish<C>(member, ids, tuple);
        for_each_type(typename C::About::Elements{}, [&]<class E>(std::type_identity<E>) {
            if constexpr (PrimitiveType<E>) {
                if constexpr (has_flag<E>(observable)) publish<E>(member, ids, tuple.*E::member);
            } else if constexpr (!MethodType<E>) {
                for (const auto& inner : tuple.*E::member) publish_tuple(member, inner, ids);
            }
        });
    }

    template <class E>
    void publish(const Member& member, std::span<const Id> ids, const ValueOf<E>& value) {
        write_topic<E>(ids);
        exchange.subscribers.publish({topic_, exchange.now(), member.name, value});
    }

    Pool<Parcel> pending_;
    std::string topic_;
    std::size_t latest_ = 0;
};

}  // namespace greybox::layer::detail
