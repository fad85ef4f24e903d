#pragma once

// Fits translators and projectors into a bus.

#include <algorithm>
#include <concepts>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/layer/detail/group.hpp>

namespace greybox::layer::detail {

template <class T, class From, class To>
concept Translates = requires(T& translator, Time now, const Ndm<From>& tuple, Outbox<To>& outbox) {
    translator.translate(now, tuple, outbox);
};

template <LayerType From, LayerType To, Translates<From, To> T>
void add_translator(Exchange& exchange, const std::shared_ptr<T>& translator) {
    auto& from = exchange.group<GroupOf<From>>("a translator");
    auto& to = exchange.group<GroupOf<To>>("a translator");
    for (const auto& known : from.translators) {
        if (known.first != &to) continue;
        fail("the bus already has a translator from {} to {}", from.title(), to.title());
    }
    from.translators.emplace_back(&to, [translator, &to](const Ndm<From>& tuple) {
        translator->translate(to.exchange.now(), tuple, to.translated);
    });
    if constexpr (requires { translator->flush(Time{}, to.translated); }) {
        exchange.flushes.emplace_back([translator, &to] {
            const Raised raised(to.exchange.in_simulator);
            translator->flush(to.exchange.now(), to.translated);
        });
    }
}

template <class T>
struct Projected : std::type_identity<T> {};

template <class T>
struct Projected<std::optional<T>> : std::type_identity<T> {};

/// Gives each instance the tuples at its places, or all of them if they have no place.
template <CompoundType To>
void mirror(GroupOf<LayerOf<To>>& to, const std::vector<To>& tuples) {
    for (const To& tuple : tuples) {
        if (!has_place<To>()) break;
        const Member* const owner = to.domain->owner(place_of(tuple));
        if (owner != nullptr && owner->group == &to) continue;
        fail("no instance of {} holds the place '{}', to which a projector sent the {} '{}'",
             to.title(), place_of(tuple), To::About::name, key_of(tuple));
    }
    for (const Member* member : to.members) {
        if (!member->stands_at(to.exchange.now())) continue;
        std::vector<To> own;
        for (const To& tuple : tuples) {
            if (!has_place<To>() || member->region.contains(place_of(tuple))) own.push_back(tuple);
        }
        ask<Operation<Verb::mirror, To>>(to.exchange, *member, own);
    }
}

template <CompoundType From, std::invocable<const From&> Projector>
void add_projector(Exchange& exchange, Projector projector) {
    using To = typename Projected<std::invoke_result_t<Projector&, const From&>>::type;
    static_assert(CompoundType<To>, "greybox: a projector returns a tuple of a layer");
    static_assert(depth<From>() == 1 && depth<To>() == 1,
                  "greybox: a projector joins compounds that are directly in their layers");
    static_assert(LayerOf<From>::About::domain != LayerOf<To>::About::domain,
                  "greybox: a projector joins two domains; within one, use a translator");
    auto& from = exchange.group<GroupOf<LayerOf<From>>>("a projector");
    auto& to = exchange.group<GroupOf<LayerOf<To>>>("a projector");
    exchange.projections.emplace_back([&from, &to, map = std::move(projector)]() mutable {
        const auto stands = [&](const Member* one) { return one->stands_at(to.exchange.now()); };
        if (std::none_of(to.members.begin(), to.members.end(), stands)) return;
        std::vector<From> sources;
        for (const Member* member : from.members) from.gather(*member, sources);
        from.for_each_in_transit([&]<class Tuple>(const Tuple& tuple) {
            if constexpr (std::same_as<Tuple, From>) sources.push_back(tuple);
        });
        sort_by_key(sources);
        std::vector<To> tuples;
        for (const From& source : sources) {
            const Raised raised(to.exchange.in_simulator);
            if (std::optional<To> tuple = map(source)) tuples.push_back(std::move(*tuple));
        }
        mirror(to, tuples);
    });
    exchange.touch();
}

}  // namespace greybox::layer::detail
