#pragma once

// The ports of a served box that its host has asked for.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/proxy/detail/box.hpp>
#include <greybox/remote/detail/model_messages.hpp>

namespace greybox::remote::detail {

class Exposure {
public:
    /// The box is given outlets here, and must then bind them.
    Exposure(greybox::detail::BoxBase& box, const PortRefs& all) : box_(box) {
        for (std::uint32_t i = 0; i < all.size(); ++i) {
            const auto make = all[i].type->make_outlet;
            outlets_.push_back(make != nullptr ? make(sent_, i) : nullptr);
            box.outlets.push_back(outlets_.back().get());
        }
        box.sent = &sent_;
    }

    Exposure(const Exposure&) = delete;
    Exposure& operator=(const Exposure&) = delete;
    ~Exposure() = default;

    /// Finds each wanted port by its name, and checks its kind and type.
    void match(const std::vector<Item>& wanted, const PortRefs& all) {
        places_.assign(all.size(), unlisted);
        for (const Item& item : wanted) {
            const std::uint32_t own = find(item.name);
            const Item has{item.name, all[own].type->kind, all[own].type->signature()};
            if (has != item) {
                fail("the host takes the port '{}' for {}, but the served model '{}' has {}",
                     item.name, in_words(item), box_.name, in_words(has));
            }
            if (places_[own] != unlisted) malformed("it lists a port twice");
            places_[own] = static_cast<std::uint32_t>(listed_.size());
            listed_.push_back(own);
        }
        for (std::size_t i = 0; i < all.size(); ++i) {
            const auto has_value = all[i].type->has_value;
            if (places_[i] != unlisted || has_value == nullptr || has_value(all[i].port)) continue;
            fail("the input '{}' of the served model '{}' has no default, so the host must list it",
                 box_.ports[i].name, box_.name);
        }
    }

    /// The listed ports, in the host's order.
    const PortRefs& select(const PortRefs& all) {
        if (all.size() != places_.size()) throw Broken("the number of its ports has changed");
        selected_.clear();
        for (const std::uint32_t own : listed_) selected_.push_back(all[own]);
        return selected_;
    }

    [[nodiscard]] std::vector<greybox::detail::Dependency> dependencies() const {
        std::vector<greybox::detail::Dependency> found;
        for (const auto& [output, input] : box_.dependencies) {
            if (places_[output] == unlisted || places_[input] == unlisted) continue;
            found.push_back({places_[output], places_[input]});
        }
        return found;
    }

    /// Appends the events of listed ports in sending order, and forgets all that was sent.
    void put_events(std::string& out, const PortRefs& listed) {
        for (const Message* message : sent_) {
            const std::uint32_t place = places_[message->outlet->port()];
            if (place == unlisted) continue;
            put(out, true);
            put(out, place);
            listed[place].type->put_sent(out, *message);
        }
        put(out, false);
        drop_events();
    }

    void drop_events() {
        for (Message* message : sent_) Outlet::release(message);
        sent_.clear();
    }

private:
    static constexpr std::uint32_t unlisted = ~std::uint32_t{0};

    static std::string in_words(const Item& item) {
        constexpr std::string_view kinds[] = {"nothing", "an Input", "an Output", "an EventInput",
                                              "an EventOutput"};
        return fmt::format("{} of {}", kinds[static_cast<std::size_t>(item.kind)], item.signature);
    }

    [[nodiscard]] std::uint32_t find(const std::string& name) const {
        const auto& ports = box_.ports;
        const auto found = std::find_if(ports.begin(), ports.end(),
                                        [&](const auto& port) { return port.name == name; });
        if (found != ports.end()) return static_cast<std::uint32_t>(found - ports.begin());
        std::string known;
        for (const auto& port : ports) {
            known += fmt::format("{}'{}'", known.empty() ? "" : ", ", port.name);
        }
        fail("the host lists a port '{}', which the served model '{}' lacks; its ports are: {}",
             name, box_.name, known);
    }

    greybox::detail::BoxBase& box_;
    std::vector<Message*> sent_;
    std::vector<std::unique_ptr<Outlet>> outlets_;
    std::vector<std::uint32_t> listed_;  // the box's own indices, in the host's order
    std::vector<std::uint32_t> places_;  // the reverse
    PortRefs selected_;
};

}  // namespace greybox::remote::detail
