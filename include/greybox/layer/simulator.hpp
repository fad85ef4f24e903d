#pragma once

// What a simulator may have behind a layer. `L` is its layer, `C` a compound, and `tag` a
// primitive's tag or `Whole<C>`. Each id is a `const std::string&`, one for each compound on the
// way to the element. A call that it lacks is an error when it is made.
//
//   using Layer = L;
//   void step(Step, Outbox<L>&)                 sends what has left its region
//   void assign(const Region&, Outbox<L>&)      first of all, and at each change of its region;
//                                               sends what is now outside, and says what to watch
//   void adopt(const Ndm<L>&)                   takes a handed-over entity; default: `add`
//   T get(tag, ids...)                          default for a primitive: from the whole tuple
//   void set(tag, ids..., const T&)
//   void add(ids..., const C&)                  the ids are those of the compounds around it
//   void remove(Whole<C>, ids...)
//   R call(method's tag, ids..., arguments...)
//   std::vector<std::string> ids(Whole<C>, ids...)
//   bool has(Whole<C>, id)                      default: a search of `ids`
//   std::vector<C> all(Whole<C>, ids...)        default: `get` for each of `ids`
//   void observe(tag, id, const T&)             what it watches, before each step
//   void mirror(const std::vector<C>&)          all that is projected into it, before each step
//
// Its ports, `start`, `on_event` and `stop` are those of any black box.

#include <concepts>

#include <greybox/core/time.hpp>
#include <greybox/layer/outbox.hpp>
#include <greybox/layer/region.hpp>

namespace greybox::layer {

template <class S>
concept Simulator = std::move_constructible<S> && LayerType<typename S::Layer> &&
                    requires(S& simulator, Step step, Outbox<typename S::Layer>& outbox) {
                        simulator.step(step, outbox);
                    };

}  // namespace greybox::layer
