#pragma once

// Which outputs of a model with direct feedthrough follow which inputs.

#include <cstdint>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/proxy/model.hpp>

namespace greybox::detail {

struct Dependency {
    std::uint32_t output;
    std::uint32_t input;
};

template <HasPorts M>
struct DependencyCollector {
    M& model;
    std::vector<Dependency> found;

    template <class T, class U>
    void operator()(const Output<T>& output, const Input<U>& input) {
        found.push_back({index_of(&output), index_of(&input)});
    }

    [[nodiscard]] std::uint32_t index_of(const void* wanted) const {
        std::uint32_t index = ~std::uint32_t{0};
        for_each_port(model, [&](const auto& port, std::uint32_t i) {
            if (&port == wanted) index = i;
        });
        if (index == ~std::uint32_t{0}) fail("dependencies() names a port that ports() leaves out");
        return index;
    }
};

/// What the model declares, or else every output on every input.
template <HasPorts M>
std::vector<Dependency> find_dependencies(M& model, const std::vector<PortInfo>& ports) {
    DependencyCollector<M> depends{model, {}};
    if constexpr (requires { model.dependencies(depends); }) {
        model.dependencies(depends);
    } else {
        for (std::uint32_t output = 0; output < ports.size(); ++output) {
            if (ports[output].kind != PortKind::output) continue;
            for (std::uint32_t input = 0; input < ports.size(); ++input) {
                if (ports[input].kind == PortKind::input) depends.found.push_back({output, input});
            }
        }
    }
    return depends.found;
}

}  // namespace greybox::detail
