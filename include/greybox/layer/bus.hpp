#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/layer/client.hpp>
#include <greybox/layer/detail/connectors.hpp>
#include <greybox/layer/detail/models.hpp>
#include <greybox/proxy/black_box.hpp>

namespace greybox::layer {

/// The proxy of a simulator behind its layer.
template <Simulator S>
using Instance = BlackBox<detail::InstanceModel<S>>;

/// Carries tuples, calls and provisions among instances that do not know each other. It is a proxy,
/// and goes into the console with its instances. Copies share one bus.
class Bus : public BlackBox<detail::BusModel> {
public:
    explicit Bus(std::string name = "bus")
        : BlackBox<detail::BusModel>(black_box(std::move(name), detail::BusModel{}, never)) {
        exchange().box = box().get();
    }

    /// Puts a simulator behind its layer, as a black box with a fixed step. Entities pass between
    /// the instances of one layer with nothing more: that is the simple connector.
    template <Simulator S>
    [[nodiscard]] Instance<S> instance(std::string name, S simulator, Region region,
                                       Period step) const {
        auto& group = exchange().group<detail::GroupOf<typename S::Layer>>(
            fmt::format("instance '{}'", name));
        auto seat = std::make_shared<detail::Seat<S>>(std::move(simulator));
        auto proxy =
            black_box(name, detail::InstanceModel<S>(seat, box(), exchange()), FixedStep{step});
        const auto& own = greybox::detail::HandleAccess::box(proxy);
        own->waits = true;
        own->bus = box().get();
        seat->name = std::move(name);
        seat->region = std::move(region);
        seat->box = own;
        exchange().require_rest("add an instance");
        // The bus has planned its step without this instance.
        if (box()->has_run && box()->driver != nullptr) set_step_size(never);
        exchange().join(seat, group);
        return proxy;
    }

    template <LayerType L>
    [[nodiscard]] Client<L> client() const {
        return {box(), exchange().group<detail::GroupOf<L>>("a client")};
    }

    /// Gives instances new regions all at once, and hands over what has changed hands. If the new
    /// regions overlap, nothing changes.
    void set_regions(const std::vector<std::pair<std::string, Region>>& regions) const {
        exchange().set_regions(regions);
    }

    [[nodiscard]] Region region(std::string_view instance) const {
        return exchange().find(instance).region;
    }

    /// The translation connector, between two layers of one domain. For one direction or both, the
    /// translator has `translate(Time, const Ndm<From>&, Outbox<To>&)`. It may also have
    /// `flush(Time, Outbox<To>&)`, which follows the tuples of each instant, at least once. The
    /// reference holds as long as the bus.
    template <LayerType A, LayerType B, std::move_constructible T>
        requires detail::Translates<T, A, B> || detail::Translates<T, B, A>
    T& translate(T translator) const {
        static_assert(A::About::domain == B::About::domain && !std::same_as<A, B>,
                      "greybox: a translator joins two layers of one domain");
        exchange().require_rest("add a translator");
        const auto shared = std::make_shared<T>(std::move(translator));
        if constexpr (detail::Translates<T, A, B>) detail::add_translator<A, B>(exchange(), shared);
        if constexpr (detail::Translates<T, B, A>) detail::add_translator<B, A>(exchange(), shared);
        return *shared;
    }

    /// The projection connector, into a layer of another domain. Before each of their steps, that
    /// layer's instances `mirror` what `projector` makes of all entities of `From`: a tuple, or a
    /// std::optional of one.
    template <CompoundType From, std::invocable<const From&> Projector>
    void project(Projector projector) const {
        exchange().require_rest("add a projector");
        detail::add_projector<From>(exchange(), std::move(projector));
    }

    /// Shows `callback` each message whose topic matches the pattern.
    Subscription subscribe(std::string pattern,
                           std::function<void(const Message&)> callback) const {
        exchange().require_turn();
        return exchange().subscribers.add(std::move(pattern), std::move(callback));
    }

    void unsubscribe(Subscription subscription) const {
        exchange().subscribers.remove(subscription);
    }

    /// The tuples from instances that have been adopted or translated so far.
    [[nodiscard]] std::uint64_t handovers() const { return exchange().handovers; }

private:
    using Box = greybox::detail::Box<detail::BusModel, greybox::detail::Colour::black>;

    [[nodiscard]] const std::shared_ptr<Box>& box() const {
        return greybox::detail::HandleAccess::box(static_cast<const Proxy<Box>&>(*this));
    }

    [[nodiscard]] detail::Exchange& exchange() const { return *box()->model.exchange; }
};

}  // namespace greybox::layer
