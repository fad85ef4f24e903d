#pragma once

// Puts what went wrong into words.

#include <cstddef>
#include <cstdint>
#include <exception>
#include <string>
#include <vector>

#include <fmt/format.h>

#include <greybox/core/model_error.hpp>
#include <greybox/schedule/detail/graph.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox::detail {

inline std::string list_names(const std::vector<const Node*>& nodes) {
    constexpr std::size_t most_shown = 20;
    std::string names;
    for (std::size_t i = 0; i < nodes.size() && i < most_shown; ++i) {
        names += fmt::format("{}'{}'", i == 0 ? "" : ", ", nodes[i]->info->name);
    }
    if (nodes.size() > most_shown) names += fmt::format(" and {} more", nodes.size() - most_shown);
    return names;
}

/// The error for what `node` threw in its latest action. An EndOfRun is no error, and is thrown on.
inline ModelError diagnose(Nodes nodes, const Node& node, const std::exception_ptr& thrown) {
    const BoxBase& box = *node.info;
    const Stamp stamp = node.at.last;
    const auto error = [&](std::uint32_t port, const std::string& problem,
                           const std::exception_ptr& cause = nullptr) {
        return ModelError(box.name, port < box.ports.size() ? box.ports[port].name : "", stamp.time,
                          problem, cause);
    };
    const std::string during =
        node.at.time < stamp.time ? fmt::format(" in the step from {}", node.at.time) : "";
    try {
        std::rethrow_exception(thrown);
    } catch (const EndOfRun&) {
        throw;
    } catch (const NanOutput& nan) {
        return error(nan.port, "the output is NaN; check the model's inputs, or shorten its step");
    } catch (const ZeroTimeLoop&) {
        return error(BoxBase::no_port,
                     fmt::format("a zero-time loop: after {} rounds, events still go round {}; let "
                                 "one of them reply later, or raise Options::max_rounds",
                                 stamp.round() - 1, list_names(loop_members(nodes, stamp))));
    } catch (const std::exception& exception) {
        // A DEVS model has already named the part of itself that failed.
        const auto* named = dynamic_cast<const ModelError*>(&exception);
        if (named != nullptr && (named->model() + ".").starts_with(box.name + ".")) return *named;
        return error(node.failure.port, fmt::format("it failed{}: {}", during, exception.what()),
                     thrown);
    } catch (...) {
        return error(node.failure.port,
                     fmt::format("it threw something other than a std::exception{}", during),
                     thrown);
    }
}

inline ModelError diagnose(const LateEvent& late) {
    return {late.model, late.port, late.due,
            fmt::format("an event {} late, with the model at {}; use Strategy::exact",
                        late.revoked ? "was revoked too" : "arrived", late.model_time)};
}

}  // namespace greybox::detail
