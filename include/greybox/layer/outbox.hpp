#pragma once

#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <greybox/layer/detail/operations.hpp>

namespace greybox::layer {
namespace detail {

/// A list that keeps its elements when it is cleared, so that their memory is used again.
template <std::default_initializable T>
class Pool {
public:
    T& add() {
        if (size_ == items_.size()) items_.emplace_back();
        return items_[size_++];
    }

    void shrink(std::size_t size) { size_ = size; }
    [[nodiscard]] std::span<T> items() { return {items_.data(), size_}; }

private:
    std::vector<T> items_;
    std::size_t size_ = 0;
};

struct Watch {
    std::size_t operation = 0;  // the index of its `observe`
    std::string id;
};

/// The side of an outbox that only the library uses.
struct OutboxAccess {
    static auto& tuples(auto& outbox) { return outbox.tuples_; }
    static std::vector<Watch>& watches(auto& outbox) { return outbox.watches_; }
};

}  // namespace detail

/// All that a simulator or a translator can say to the world. It takes one layer's tuples only,
/// and tells nothing of who listens.
template <LayerType L>
class Outbox {
public:
    /// Hands an entity over to whoever is responsible for its place. The sender forgets it.
    template <CompoundType C>
    void send(const C& tuple) {
        static_assert(std::same_as<C, Ndm<L>>,
                      "greybox: an instance sends only the native tuples of its own layer");
        tuples_.add() = tuple;
    }

    /// Asks for the simulator's `observe` to be called with this attribute of one entity before
    /// each step, if an instance of the layer has it. It holds until the region changes.
    template <Attribute E>
    void watch(std::string id) {
        static_assert(std::same_as<detail::LayerOf<E>, L>,
                      "greybox: an instance watches only its own layer");
        static_assert(detail::has_flag<E>(observable), "greybox: this is not observable");
        static_assert(detail::depth<E>() == 1, "greybox: only what has one id can be watched");
        watches_.push_back(
            {detail::index_of<detail::Operation<detail::Verb::observe, E>>, std::move(id)});
    }

private:
    friend detail::OutboxAccess;
    detail::Pool<Ndm<L>> tuples_;
    std::vector<detail::Watch> watches_;
};

}  // namespace greybox::layer
