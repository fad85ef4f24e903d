#pragma once

// Finds the ports of a model. A port's index is its place in the order in which they are visited.

#include <array>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include <greybox/core/ports.hpp>
#include <greybox/proxy/detail/reflect.hpp>

namespace greybox::detail {

template <class T>
inline constexpr bool is_port_range = false;
template <AnyPort P, std::size_t N>
inline constexpr bool is_port_range<std::array<P, N>> = true;
template <AnyPort P, std::size_t N>
inline constexpr bool is_port_range<P[N]> = true;
template <AnyPort P>
inline constexpr bool is_port_range<std::vector<P>> = true;

template <class T>
concept PortOrRange = AnyPort<T> || is_port_range<T>;

/// Calls `use(port, index)` for each port that it is shown.
template <class Use>
struct PortVisitor {
    Use& use;
    std::uint32_t index = 0;

    template <PortOrRange P>
    [[gnu::always_inline]] void operator()(std::string_view /*name*/, P& port) {
        member(Member<P>{&port});
    }

    template <class T>
    [[gnu::always_inline]] void member([[maybe_unused]] Member<T> candidate) {
        if constexpr (AnyPort<T>) {
            use(*candidate.address, index++);
        } else if constexpr (is_port_range<T>) {
            for (auto& port : *candidate.address) use(port, index++);
        }
    }
};

struct PortInfo {
    std::string name;
    PortKind kind = PortKind::none;
    const std::type_info* type = nullptr;
};

struct PortDescriber {
    std::vector<PortInfo> ports;

    template <PortOrRange P>
    void operator()(std::string_view name, P& port) {
        if constexpr (AnyPort<P>) {
            ports.push_back({std::string(name), port_kind<P>, &typeid(P)});
        } else {
            for (std::size_t i = 0; i < std::size(port); ++i) {
                (*this)(fmt::format("{}[{}]", name, i), port[i]);
            }
        }
    }
};

template <class M>
concept ListsPorts = requires(M& model, PortDescriber& visit) { model.ports(visit); };

template <class M>
concept HasPorts = ListsPorts<M> || Reflectable<M>;

template <HasPorts M, class Use>
[[gnu::always_inline]] inline void visit_ports(M& model, PortVisitor<Use>& visit) {
    if constexpr (ListsPorts<M>) {
        model.ports(visit);
    } else {
        with_members(model, [&](auto... members) { (visit.member(members), ...); });
    }
}

template <HasPorts M, class Use>
[[gnu::always_inline]] inline void for_each_port(M& model, Use&& use) {
    PortVisitor<Use> visit{use};
    visit_ports(model, visit);
}

template <HasPorts M>
std::size_t count_ports(M& model) {
    std::size_t count = 0;
    for_each_port(model, [&](const auto& /*port*/, std::uint32_t /*index*/) { ++count; });
    return count;
}

/// Calls `use(port)` for the port at `index`, which must be a P.
template <AnyPort P, HasPorts M, class Use>
void with_port(M& model, std::uint32_t index, Use&& use) {
    for_each_port(model, [&]<class Q>(Q& port, std::uint32_t i) {
        if constexpr (std::is_same_v<P, Q>) {
            if (i == index) use(port);
        }
    });
}

template <class M, std::size_t I, class T>
void describe_member(PortDescriber& describe, [[maybe_unused]] Member<T> member) {
    if constexpr (PortOrRange<T>) describe(member_name<M, I>, *member.address);
}

template <class M, std::size_t... I, class... Ts>
void describe_members(PortDescriber& describe, std::index_sequence<I...>, Ts... members) {
    (describe_member<M, I>(describe, members), ...);
}

template <HasPorts M>
std::vector<PortInfo> describe_ports(M& model) {
    PortDescriber describe;
    if constexpr (ListsPorts<M>) {
        model.ports(describe);
    } else {
        with_members(model, [&]<class... Ts>(Ts... members) {
            describe_members<M>(describe, std::index_sequence_for<Ts...>{}, members...);
        });
    }
    return std::move(describe.ports);
}

}  // namespace greybox::detail
