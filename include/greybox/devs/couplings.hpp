#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>
#include <typeinfo>
#include <utility>
#include <vector>

#include <greybox/devs/ports.hpp>

namespace greybox::devs {
namespace detail {

class Structure;

/// A component has the address of its first member, so it takes the type to tell them apart.
struct Identity {
    const void* address;
    const std::type_info* type;

    template <class M>
    static Identity of(const M& model) {
        return {&model, &typeid(M)};
    }

    bool operator==(const Identity& other) const {
        return address == other.address && *type == *other.type;
    }
};

}  // namespace detail

/// What a coupled model's `couple` is given, to say which ports are joined.
class Couplings {
public:
    // What was joined in a copy would be lost.
    Couplings() = default;
    Couplings(Couplings&&) noexcept = default;
    Couplings& operator=(Couplings&&) noexcept = default;
    Couplings(const Couplings&) = delete;
    Couplings& operator=(const Couplings&) = delete;
    ~Couplings() = default;

    /// An own input to a component's input (EIC), a component's output to a component's input
    /// (IC), or a component's output to an own output (EOC).
    template <class From, class To>
    void operator()(const From& from, const To& to) {
        static_assert(detail::AnyPort<From> && detail::AnyPort<To>,
                      "greybox: a coupling joins two ports, each a devs::In or a devs::Out");
        static_assert(!(detail::is_in<From> && detail::is_out<To>),
                      "greybox: wrong direction: a coupling is In to In (EIC), Out to In (IC) or "
                      "Out to Out (EOC)");
        static_assert(std::same_as<typename From::value_type, typename To::value_type>,
                      "greybox: wrong type: both ends of a coupling must carry the same type");
        pairs_.emplace_back(detail::Access::ref(from), detail::Access::ref(to));
    }

private:
    friend detail::Structure;
    friend class Network;
    std::vector<std::pair<detail::PortRef, detail::PortRef>> pairs_;
};

/// What a coupled model's `select` is given in classic DEVS: its imminent components, as their
/// places among all its components, in rising order. There are at least two.
class Imminent {
public:
    Imminent(std::span<const std::size_t> places, std::span<const detail::Identity> components)
        : places_(places), components_(components) {}

    [[nodiscard]] auto begin() const { return places_.begin(); }
    [[nodiscard]] auto end() const { return places_.end(); }
    [[nodiscard]] std::size_t size() const { return places_.size(); }
    [[nodiscard]] std::size_t front() const { return places_.front(); }
    [[nodiscard]] std::size_t back() const { return places_.back(); }

    /// The place of the first of these components that is imminent, or else `front()`.
    template <class... Components>
    [[nodiscard]] std::size_t prefer(const Components&... components) const {
        for (const detail::Identity wanted : {detail::Identity::of(components)...}) {
            const auto found = std::find_if(
                begin(), end(), [&](std::size_t place) { return components_[place] == wanted; });
            if (found != end()) return *found;
        }
        return front();
    }

private:
    std::span<const std::size_t> places_;
    std::span<const detail::Identity> components_;
};

}  // namespace greybox::devs
