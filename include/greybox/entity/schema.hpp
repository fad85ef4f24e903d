#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace greybox::entity {

/// A quantity that tells this entity from others like it, and does not change.
struct Characteristic {
    std::string name;
    double value = 0;
};

/// Which columns of the records an entity reads and predicts, in the order of its vectors.
struct Schema {
    std::vector<std::string> environment{};  ///< XE: what cannot be managed.

    /// Further parts of XE, each with a port of its own for another entity's interactions.
    std::vector<std::vector<std::string>> neighbours{};

    std::vector<std::string> decisions{};     ///< XD: what can be managed. Optional.
    std::vector<std::string> interactions{};  ///< YI: what it does to other entities.
    std::vector<std::string> results{};       ///< YR: what a decision is judged by.

    /// C. Records of many entities have a column for each. Without one, all are this entity's.
    std::vector<Characteristic> characteristics{};

    /// How many of the latest inputs a prediction sees.
    std::size_t window = 1;

    /// How many records ahead it predicts.
    std::size_t horizon = 0;
};

}  // namespace greybox::entity
