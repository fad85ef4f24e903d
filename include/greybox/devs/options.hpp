#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <typeinfo>

#include <greybox/core/time.hpp>
#include <greybox/devs/couplings.hpp>

namespace greybox::devs {

enum class Formalism : unsigned char {
    parallel,  ///< All imminent atomics act together, and a bag may hold the messages of many.
    classic,   ///< One acts at a time, chosen by `select`. No atomic may feed itself.
};

struct Options {
    Formalism formalism = Formalism::parallel;

    /// The name of the top model in errors and traces.
    std::string name = "top";

    /// More rounds than this in one instant are a zero-time loop. One is added for each atomic, or
    /// in classic DEVS, where a round is one atomic's turn, a thousand.
    std::uint64_t max_rounds = 100'000;
};

enum class TransitionKind : unsigned char { internal = 1, external = 2, confluent = 3 };

/// A transition that has just been made.
struct Transition {
    Time time;
    TransitionKind kind;
    std::string_view name;  ///< The atomic's path, such as "top.servers[2]".
    Time elapsed;           ///< Since its transition before.
    Time next;              ///< The time of its next internal transition.
    detail::Identity identity;

    /// The atomic if it is an M, or else null.
    template <class M>
    [[nodiscard]] const M* model() const {
        return *identity.type == typeid(M) ? static_cast<const M*>(identity.address) : nullptr;
    }
};

}  // namespace greybox::devs
