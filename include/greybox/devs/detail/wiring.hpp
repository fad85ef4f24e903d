#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <greybox/devs/detail/post.hpp>
#include <greybox/devs/detail/structure.hpp>
#include <greybox/devs/options.hpp>

namespace greybox::devs::detail {

/// A bag outside the model, which gets a copy of what passes one port.
struct Sink {
    PortRef port;
    std::shared_ptr<void> holder;  // an In of the port's type
    BagBase* bag;
    std::function<void(Time, const void*)> observer;  // gets `holder`; none if it is only collected
};

template <AnyPort P>
Sink make_sink(const P& port, std::function<void(Time, const void*)> observer = nullptr) {
    auto holder = std::make_shared<In<typename P::value_type>>();
    BagBase* const bag = &Access::bag(*holder);
    return {Access::ref(port), std::move(holder), bag, std::move(observer)};
}

/// Flattens a model: each output port of an atomic, and each input port of the top model, gets the
/// list of the bags that its messages end in.
class Wiring {
public:
    using Describe = void (*)(Structure&, const Label&, void*);

    struct Entry {
        std::uint32_t first;
        std::uint32_t count;
    };

    Wiring(void* top, Describe describe, Options options)
        : top_(top), describe_(describe), options_(std::move(options)) {}

    [[nodiscard]] const Options& options() const { return options_; }

    /// Numbers the ports, which undoes the routes: `lay` must follow.
    [[nodiscard]] Structure read() const {
        Structure structure;
        describe_(structure, Label{options_.name}, top_);
        return structure;
    }

    /// Observers of ports that are not in the model are dropped, and then it gives false.
    bool lay(Structure& structure, Post& post) {
        const bool all_found = 0 == std::erase_if(sinks, [&](const Sink& sink) {
                                   return structure.find(sink.port) == nobody;
                               });
        std::unordered_multimap<std::uint32_t, BagBase*> tapped;
        for (const Sink& sink : sinks) {
            tapped.emplace(structure.find(sink.port), sink.bag);
            sink.bag->owner = static_cast<std::uint32_t>(structure.atomics.size());
        }
        post.targets.clear();
        entries_.clear();
        for (std::uint32_t number = 0; number < structure.ports.size(); ++number) {
            const auto [bag, route] = structure.ports[number].ref;
            const Structure::Component& owner =
                structure.components[structure.ports[number].component];
            if (bag != nullptr) bag->owner = owner.first_atom;
            if (bag != nullptr ? owner.parent != nobody : owner.functions == nullptr) continue;
            const Entry entry = trace(structure, number, tapped, post.targets);
            if (bag != nullptr) {
                entries_.emplace(bag, entry);
            } else {
                route->post = &post;
                route->first = entry.first;
                route->count = entry.count;
            }
        }
        post.targets.shrink_to_fit();
        return all_found;
    }

    [[nodiscard]] Entry entry(const BagBase& input) const {
        const auto found = entries_.find(&input);
        if (found == entries_.end())
            fail("only an input port of the top model takes injected messages");
        return found->second;
    }

    std::vector<Sink> sinks;

private:
    Entry trace(Structure& structure, std::uint32_t source,
                const std::unordered_multimap<std::uint32_t, BagBase*>& tapped,
                std::vector<BagBase*>& targets) const {
        const std::size_t first = targets.size();
        const std::uint32_t sender = structure.ports[source].component;
        structure.follow(source, [&](std::uint32_t number) {
            for (auto [tap, end] = tapped.equal_range(number); tap != end; ++tap)
                targets.push_back(tap->second);
            const Structure::Port& port = structure.ports[number];
            if (port.ref.bag == nullptr ||
                structure.components[port.component].functions == nullptr)
                return;
            if (port.component == sender && number != source &&
                options_.formalism == Formalism::classic) {
                structure.fail_in(
                    sender,
                    "it feeds its own input, which classic DEVS forbids; use Formalism::parallel");
            }
            targets.push_back(port.ref.bag);
        });
        if (targets.size() >= nobody) fail("a DEVS model has too many couplings");
        return {static_cast<std::uint32_t>(first),
                static_cast<std::uint32_t>(targets.size() - first)};
    }

    void* top_;
    Describe describe_;
    Options options_;
    std::unordered_map<const BagBase*, Entry> entries_;
};

}  // namespace greybox::devs::detail
