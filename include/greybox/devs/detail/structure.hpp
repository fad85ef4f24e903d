#pragma once

// The hierarchy of a model, as it is read off. It is dropped once the routes are laid.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include <greybox/core/model_error.hpp>
#include <greybox/devs/detail/behaviour.hpp>
#include <greybox/devs/detail/members.hpp>

namespace greybox::devs::detail {

using Select = std::size_t (*)(const void*, const Imminent&);

inline constexpr std::uint32_t nobody = ~std::uint32_t{0};

class Structure {
public:
    struct Component {
        std::string name;
        std::uint32_t parent;
        Identity identity;
        std::uint32_t first_atom;
        std::uint32_t end_atom = 0;
        const Functions* functions = nullptr;  // of an atomic
        Select select = nullptr;
    };

    struct Port {
        std::string name;
        PortRef ref;
        std::uint32_t component;
        std::vector<std::uint32_t> feeds{};
    };

    /// Parents come before their components, and the atomics are numbered in this order.
    std::vector<Component> components;
    std::vector<Port> ports;
    std::vector<std::uint32_t> atomics;

    /// `Saved` asks for the functions that take checkpoints.
    template <bool Saved, Model M>
    void add(const Label& label, M& model) {
        enter(label, Identity::of(model));
        if constexpr (requires { model.describe(*this); }) {
            model.describe(*this);
        } else {
            for_each_member(model, [&]<class T>(const Label& inner, T& member) {
                if constexpr (AnyPort<T>) {
                    add_port(inner, Access::ref(member));
                } else if constexpr (Coupled<M>) {
                    add<Saved>(inner, member);
                }
            });
        }
        if constexpr (Atomic<M>) {
            components[current_].functions = &functions_of<M, Saved>;
            atomics.push_back(current_);
        } else {
            static_assert(HasCouple<M>, "greybox: write `void couple(devs::Couplings& connect)`");
            Couplings connect;
            model.couple(connect);
            add_couplings(connect);
            if constexpr (requires(const M& coupled, const Imminent& imminent) {
                              coupled.select(imminent);
                          }) {
                components[current_].select = [](const void* coupled,
                                                 const Imminent& imminent) -> std::size_t {
                    return static_cast<const M*>(coupled)->select(imminent);
                };
            } else {
                static_assert(
                    !requires { &M::select; },
                    "greybox: write `std::size_t select(const devs::Imminent&) const`");
            }
        }
        leave();
    }

    void add_port(const Label& label, PortRef ref) {
        ref.number() = static_cast<std::uint32_t>(ports.size());
        ports.push_back({label.text(), ref, current_});
    }

    /// `nobody` for a port that is not in the model.
    [[nodiscard]] std::uint32_t find(PortRef ref) const {
        const std::uint32_t number = ref.number();
        return number < ports.size() && ports[number].ref == ref ? number : nobody;
    }

    [[nodiscard]] std::string path(std::uint32_t component) const {
        std::string text = components[component].name;
        while ((component = components[component].parent) != nobody) {
            text.insert(0, components[component].name + ".");
        }
        return text;
    }

    [[nodiscard]] std::string port_path(std::uint32_t port) const {
        return path(ports[port].component) + "." + ports[port].name;
    }

    /// Calls `use(port)` for `start` and for every port that its messages pass or reach.
    template <class Use>
    void follow(std::uint32_t start, Use&& use) {
        waiting_.push_back(start);
        while (!waiting_.empty()) {
            const std::uint32_t port = waiting_.back();
            waiting_.pop_back();
            use(port);
            waiting_.insert(waiting_.end(), ports[port].feeds.rbegin(), ports[port].feeds.rend());
        }
    }

    [[noreturn]] void fail_in(std::uint32_t component, std::string_view problem) const {
        fail("DEVS model '{}': {}", path(component), problem);
    }

private:
    void enter(const Label& label, Identity identity) {
        if (components.size() >= nobody - 1) fail("a DEVS model has too many components");
        components.push_back(
            {label.text(), current_, identity, static_cast<std::uint32_t>(atomics.size())});
        current_ = static_cast<std::uint32_t>(components.size() - 1);
    }

    void leave() {
        components[current_].end_atom = static_cast<std::uint32_t>(atomics.size());
        current_ = components[current_].parent;
    }

    /// `own_side` tells whether a port of this direction must be the coupled model's own.
    [[nodiscard]] std::uint32_t end_of_coupling(PortRef ref, PortRef other, bool own_side,
                                                const char* rule) const {
        const std::uint32_t port = find(ref);
        if (port == nobody) {
            const std::string which =
                find(other) == nobody ? "" : " of '" + port_path(find(other)) + "'";
            fail_in(
                current_,
                fmt::format(
                    "a coupling{} names a port that is not its own or a component's; a part must "
                    "be a member, held by value, and listed if there is a ports() or components()",
                    which));
        }
        const std::uint32_t owner = ports[port].component;
        if (own_side ? owner == current_ : components[owner].parent == current_) return port;
        fail_in(current_, fmt::format("a coupling {}, but '{}' is neither", rule, port_path(port)));
    }

    void add_couplings(const Couplings& couplings) {
        std::vector<std::pair<std::uint32_t, std::uint32_t>> joined;
        for (const auto& [from, to] : couplings.pairs_) {
            const std::uint32_t source =
                end_of_coupling(from, to, from.bag != nullptr,
                                "starts at its own input or at a component's output");
            const std::uint32_t sink = end_of_coupling(
                to, from, to.route != nullptr, "ends at its own output or at a component's input");
            ports[source].feeds.push_back(sink);
            joined.emplace_back(source, sink);
        }
        std::sort(joined.begin(), joined.end());
        if (const auto twice = std::adjacent_find(joined.begin(), joined.end());
            twice != joined.end()) {
            fail_in(current_, fmt::format("'{}' is coupled to '{}' twice", port_path(twice->first),
                                          port_path(twice->second)));
        }
    }

    std::uint32_t current_ = nobody;
    std::vector<std::uint32_t> waiting_;
};

}  // namespace greybox::devs::detail
