#pragma once

#include <concepts>

#include <greybox/core/time.hpp>
#include <greybox/layer/outbox.hpp>
#include <greybox/layer/region.hpp>

namespace greybox::layer {

/// Anything that can go behind a layer. docs/layers.md lists what else it may have.
template <class S>
concept Simulator = std::move_constructible<S> && LayerType<typename S::Layer> &&
                    requires(S& simulator, Step step, Outbox<typename S::Layer>& outbox) {
                        simulator.step(step, outbox);
                    };

}  // namespace greybox::layer
