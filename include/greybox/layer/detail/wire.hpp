#pragma once

// What a simulator elsewhere and its stand-in both know: the operations of their layer by number,
// and an outbox as bytes.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include <greybox/layer/describe.hpp>
#include <greybox/layer/outbox.hpp>
#include <greybox/remote/detail/messages.hpp>

namespace greybox::layer::detail {

namespace wire = remote::detail;

/// A region. Nothing stands for the whole domain.
using Places = std::optional<std::vector<std::string>>;

/// The bus makes these calls and needs no result, so they ride with the next request.
constexpr bool rides(Verb verb) {
    return verb == Verb::adopt || verb == Verb::observe || verb == Verb::mirror;
}

template <class Op, class... As>
wire::Item item_of(List<As...> /*arguments*/) {
    wire::Item item{"interaction", {}, '(' + wire::signatures<As...>(',') + ')'};
    append_path<typename Op::Element>(item.name, {});
    append_token(item.name, name_of(Op::verb));
    if constexpr (!std::is_void_v<typename Op::Result>) {
        item.signature += wire::signature<typename Op::Result>();
    }
    return item;
}

template <LayerType L>
wire::Hello hello_of() {
    wire::Hello hello{.layer = escape(L::About::domain) + '.' + escape(L::About::name),
                      .version = L::About::version,
                      .fingerprint = fmt::format("{:016x}", fingerprint(definition_of<L>()))};
    [&]<class... Ops>(List<Ops...>) {
        (hello.items.push_back(item_of<Ops>(typename Ops::Arguments{})), ...);
    }(Operations<L>{});
    return hello;
}

inline void check_same_layer(const wire::Hello& host, const wire::Hello& own,
                             const std::string& name) {
    if (host.layer != own.layer) {
        fail("the host expects {}, but instance '{}' speaks the layer {}",
             host.layer.empty() ? "a model" : "the layer " + host.layer, name, own.layer);
    }
    if (host.version != own.version) {
        fail("the host speaks version {} of the layer {}, but instance '{}' speaks version {}",
             host.version, own.layer, name, own.version);
    }
    if (host.fingerprint != own.fingerprint) {
        fail(
            "the host and instance '{}' have different definitions of version {} of the layer {}: "
            "their fingerprints are {} and {}",
            name, own.version, own.layer, host.fingerprint, own.fingerprint);
    }
    if (host.items != own.items) {
        fail(
            "the host and instance '{}' have different C++ types for the layer {}; build both with "
            "one header",
            name, own.layer);
    }
}

/// Takes the tuples out. The watches stay, and go again each time.
template <LayerType L>
void put_outbox(std::string& out, Outbox<L>& outbox) {
    auto& tuples = OutboxAccess::tuples(outbox);
    wire::put_count(out, tuples.items().size());
    for (const Ndm<L>& tuple : tuples.items()) wire::put(out, tuple);
    tuples.shrink(0);
    wire::put_count(out, OutboxAccess::watches(outbox).size());
    for (const Watch& watch : OutboxAccess::watches(outbox)) {
        wire::put_count(out, watch.operation);
        wire::put(out, watch.id);
    }
}

template <LayerType L>
void decode_outbox(wire::Reader& in, Outbox<L>& outbox) {
    for (const Ndm<L>& tuple : wire::read<std::vector<Ndm<L>>>(in)) outbox.send(tuple);
    std::vector<Watch>& watches = OutboxAccess::watches(outbox);
    watches.clear();
    for (std::size_t left = in.count(); left > 0; --left) {
        watches.push_back({in.number<std::uint32_t>(), wire::read<std::string>(in)});
    }
}

}  // namespace greybox::layer::detail
