#pragma once

// What follows from a definition. Each function that takes a whole one checks it first.

#include <string>
#include <utility>
#include <vector>

#include <greybox/layer/definition.hpp>
#include <greybox/layer/detail/header_writer.hpp>
#include <greybox/layer/detail/outline.hpp>
#include <greybox/layer/detail/reference_writer.hpp>

namespace greybox::layer {
namespace detail {

inline void add_topics(const std::string& path, const Definition::Compound& compound,
                       std::vector<std::string>& topics) {
    const auto add = [&](std::vector<std::string> more) {
        for (std::string& topic : more) topics.push_back(std::move(topic));
    };
    add(whole_topics(path, compound));
    for (const Definition::Primitive& primitive : compound.primitives) {
        add(access_topics(below(path, primitive.name), primitive));
    }
    for (const Definition::Method& method : compound.methods) {
        topics.push_back("interaction" + below(path, method.name));
    }
    for (const Definition::Compound& inner : compound.compounds) {
        add_topics(below(path, inner.name), inner, topics);
    }
}

}  // namespace detail

/// Throws for the first fault, and names its place as in the JSON document: `ndm.methods[2].name`.
inline void check(const Definition& definition) {
    const detail::Outline checked{definition};
}

/// The provision and interaction topics of a compound directly in a layer, and of all within it.
/// They leave out the domain, the layer and the ids: `provision.vehicle.speed`.
[[nodiscard]] inline std::vector<std::string> topics(const Definition::Compound& compound) {
    std::vector<std::string> found;
    detail::add_topics(detail::below("", compound.name), compound, found);
    return found;
}

/// The same for a whole layer. Its own primitives and methods come first.
[[nodiscard]] inline std::vector<std::string> topics(const Definition& definition) {
    const detail::Outline outline{definition};
    std::vector<std::string> found;
    detail::add_topics("", *outline.scopes().front().compound, found);
    return found;
}

/// A C++ header with the layer as a type, and `Wrapper`: a simulator whose functions all throw.
[[nodiscard]] inline std::string cpp_header(const Definition& definition) {
    return detail::HeaderWriter{definition}.write();
}

[[nodiscard]] inline std::string markdown_reference(const Definition& definition) {
    return detail::write_reference(definition);
}

}  // namespace greybox::layer
