#pragma once

// A layer as data: what a JSON document holds, and what topics, headers and references are
// inferred from.

#include <string>
#include <vector>

namespace greybox::layer {

struct Definition {
    struct Primitive {
        std::string name{};
        std::string type{};  ///< As it was written: `int`, `Vec3`, `list_string`.
        bool gettable = false;
        bool settable = false;
        bool observable = false;
        bool reference = false;  ///< It names a place of the domain.
        std::string unit{};
        std::string description{};

        friend bool operator==(const Primitive&, const Primitive&) = default;
    };

    struct Method {
        std::string name{};
        std::vector<std::string> input{};
        std::string output = "void";
        std::string description{};

        friend bool operator==(const Method&, const Method&) = default;
    };

    struct Compound {
        std::string name{};
        Primitive key{};
        bool gettable = false;
        bool settable = false;
        bool observable = false;
        bool persistent = false;  ///< Its entities cannot be added or removed.
        bool reference = false;   ///< Its keys are places of the domain.
        std::vector<Primitive> primitives{};
        std::vector<Method> methods{};
        std::vector<Compound> compounds{};

        friend bool operator==(const Compound&, const Compound&) = default;
    };

    std::string name{};
    std::string domain{};
    double version = 1;
    Compound ndm{};  ///< The native data model: the entity that instances hand over.
    std::vector<Compound> compounds{};
    std::vector<Primitive> primitives{};
    std::vector<Method> methods{};

    friend bool operator==(const Definition&, const Definition&) = default;
};

}  // namespace greybox::layer
