#pragma once

// A served instance of a layer and its host, each facing a script.

#include <chrono>
#include <memory>
#include <string_view>
#include <vector>

#include <fuzz/script.hpp>
#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/layer/remote.hpp>
#include <layer/post.hpp>

namespace fuzz::wire {

inline constexpr char layer_served = 'i';
inline constexpr char layer_host = 'l';

inline post::Depots depots() {
    post::Depots made;
    made.round = {"a", "b"};
    made.watched = "p";
    made.seen = std::make_shared<std::vector<double>>();
    return made;
}

template <remote::Transport T>
void serve_layer(T transport) {
    greybox::layer::serve("west", depots(), transport);
}

template <remote::Transport T>
void host_layer(T transport) {
    using namespace post;
    using namespace std::chrono_literals;
    greybox::layer::Bus bus;
    greybox::Console console{
        bus, bus.instance("west", greybox::layer::join<Single>("west", transport), {"a"}, 1s),
        bus.instance("east", depots(), {"b"}, 2s)};
    const auto client = bus.client<Single>();
    bus.subscribe("provision.>", [](const greybox::layer::Message& /*message*/) {});
    client.add(Parcel{.id = "p", .depot = "a", .weight = 0.1});
    client.add(Item{"pen", 2.5}, "p");
    client.template set<Parcel::Weight>("p", 7.0);
    static_cast<void>(client.template call<Parcel::Weigh>("p", 0.3));
    static_cast<void>(client.template get<Item::Price>("p", "pen"));
    console.run_until(2s);
    static_cast<void>(client.template all<Parcel>());
    bus.set_regions({{"west", {"b"}}, {"east", {"a"}}});
    console.run_until(3s);
    console.stop();
}

inline bool read_layer(std::string_view bytes) {
    if (bytes.empty()) return false;
    const Player player{bytes.substr(1)};
    return completes([&] { bytes[0] == layer_host ? host_layer(player) : serve_layer(player); });
}

inline Target layer_target() {
    Target made{read_layer, {}, words()};
    record(made.samples, layer_served, serve_layer<Recorder>, layer_host, host_layer<Recorder>);
    return made;
}

}  // namespace fuzz::wire
