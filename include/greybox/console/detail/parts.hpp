#pragma once

// Sorts out what a console is composed of.

#include <concepts>
#include <cstdint>
#include <iterator>
#include <memory>
#include <type_traits>
#include <utility>

#include <greybox/console/connect.hpp>
#include <greybox/console/detail/run.hpp>
#include <greybox/proxy/proxy.hpp>
#include <greybox/schedule/detail/dispatcher.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox::detail {

/// A list of distinct box types.
template <class... Boxes>
struct Types {
    static constexpr Drain drain = &detail::drain<Boxes...>;

    /// From 1, or 0 for a type that is not in the list.
    template <class Box>
    static constexpr std::uint8_t index() {
        std::uint8_t i = 0;
        const bool found = ((++i, std::is_same_v<Box, Boxes>) || ...);
        return found ? i : 0;
    }
};

// Past this many types, finding the type would cost more than a virtual call.
inline constexpr std::size_t most_known_types = 32;

template <class... Boxes, class Box>
constexpr auto operator+(Types<Boxes...> list, std::type_identity<Box> /*box*/) {
    if constexpr ((std::is_same_v<Box, Boxes> || ...) || sizeof...(Boxes) >= most_known_types) {
        return list;
    } else {
        return Types<Boxes..., Box>{};
    }
}

/// How one kind of part adds its types to a list, and itself to a run.
template <class T>
struct PartTraits;

template <class T>
concept Part = requires { sizeof(PartTraits<T>); };

template <class T>
concept PartOrOptions = Part<T> || std::same_as<T, Options>;

template <class Box>
Box* box_of(const Proxy<Box>& proxy);

template <class P>
    requires requires(const P& proxy) { detail::box_of(proxy); }
struct PartTraits<P> {
    using Box = std::remove_pointer_t<decltype(detail::box_of(std::declval<P>()))>;

    template <class List>
    using Added = decltype(List{} + std::type_identity<Box>{});

    template <class List>
    static void add(Run& run, const Proxy<Box>& proxy) {
        run.join(HandleAccess::box(proxy), List::template index<Box>());
    }
};

template <class From, class To>
struct PartTraits<Connection<From, To>> {
    template <class List>
    using Added = decltype(List{} + std::type_identity<From>{} + std::type_identity<To>{});

    template <class List>
    static void add(Run& run, const Connection<From, To>& wire) {
        Node& from = run.join(wire.from, List::template index<From>());
        Node& to = run.join(wire.to, List::template index<To>());
        run.connect({&from, wire.from_port}, {&to, wire.to_port}, wire.convert);
    }
};

template <class Range>
using ElementOf = std::remove_cvref_t<decltype(*std::begin(std::declval<const Range&>()))>;

template <class Range>
    requires Part<ElementOf<Range>>
struct PartTraits<Range> {
    template <class List>
    using Added = typename PartTraits<ElementOf<Range>>::template Added<List>;

    template <class List>
    static void add(Run& run, const Range& range) {
        for (const auto& part : range) PartTraits<ElementOf<Range>>::template add<List>(run, part);
    }
};

template <class List>
struct Gathered {
    using type = List;

    template <Part T>
    Gathered<typename PartTraits<T>::template Added<List>> operator+(std::type_identity<T>) const;
    Gathered operator+(std::type_identity<Options>) const;
};

template <class... Parts>
using TypesIn = typename decltype((Gathered<Types<>>{} + ... + std::type_identity<Parts>{}))::type;

template <PartOrOptions... Parts>
std::unique_ptr<Run> compose(const Parts&... parts) {
    static_assert((0 + ... + int{std::same_as<Parts, Options>}) <= 1,
                  "greybox: a console takes one Options");
    using List = TypesIn<Parts...>;
    Options options;
    std::unique_ptr<Escort> escort;  // A console without options compiles no code for threads.
    [[maybe_unused]] const auto take_options = [&]<class T>(const T& part) {
        if constexpr (std::same_as<T, Options>) {
            options = part;
            if (part.threads > 1) escort = std::make_unique<Dispatcher>(part);
        }
    };
    (take_options(parts), ...);
    auto run = std::make_unique<Run>(options, List::drain, std::move(escort));
    [[maybe_unused]] const auto add = [&]<class T>(const T& part) {
        if constexpr (Part<T>) PartTraits<T>::template add<List>(*run, part);
    };
    (add(parts), ...);
    return run;
}

template <class Box>
struct Solo {
    static void attach(Box& box) {
        auto run = std::make_unique<Run>(Options{}, Types<>::drain);
        // The box owns this run, so the run must not own the box.
        run->join(std::shared_ptr<Box>(std::shared_ptr<void>(), &box), 0);
        box.solo = std::move(run);
    }
};

}  // namespace greybox::detail
