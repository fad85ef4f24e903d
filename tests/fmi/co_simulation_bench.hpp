#pragma once

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include <greybox/fmi/connect.hpp>
#include <greybox/fmi/fmu.hpp>

#include "support/catch.hpp"

namespace co_simulation {

namespace gb = greybox;
namespace fmi = greybox::fmi;

/// Loads test FMUs of one version and keeps what they log. It must outlive them, and then fails
/// the test if one has seen a rule broken.
class Bench {
public:
    struct Message {
        std::string instance;
        fmi::Severity severity;
        std::string category, text;
    };

    /// What the latest FMU to be freed has counted for itself.
    struct Life {
        int steps = -1, restores = -1, handles = -1;
    };

    explicit Bench(int fmi_version) : version(fmi_version) {}
    Bench(const Bench&) = delete;
    Bench& operator=(const Bench&) = delete;

    ~Bench() {
        for (const Message& message : messages) {
            if (message.category == "rule") FAIL_CHECK("FMI " << version << ": " << message.text);
        }
    }

    [[nodiscard]] std::filesystem::path file(const std::string& model) const {
        return std::filesystem::path(GREYBOX_FMUS) / (model + std::to_string(version) + ".fmu");
    }

    fmi::Fmu load(const std::string& model, fmi::Options options = {}, std::string name = "") {
        options.debug_log = true;
        options.on_log = [this](const fmi::LogMessage& message) {
            messages.push_back({std::string(message.instance), message.severity,
                                std::string(message.category), std::string(message.text)});
        };
        return fmi::load(name.empty() ? model : std::move(name), file(model), options);
    }

    [[nodiscard]] auto count(const std::string& start) const {
        return std::ranges::count_if(
            messages, [&](const Message& message) { return message.text.starts_with(start); });
    }

    [[nodiscard]] Life life() const {
        Life life;
        for (const Message& message : messages) {
            std::sscanf(message.text.c_str(), "freed: %d steps, %d restores, %d handles",
                        &life.steps, &life.restores, &life.handles);
        }
        return life;
    }

    const int version;
    std::vector<Message> messages;
};

inline double real(const fmi::Fmu& fmu, const std::string& name) {
    return std::get<double>(fmu.get(name));
}

inline std::int64_t whole(const fmi::Fmu& fmu, const std::string& name) {
    return std::get<std::int64_t>(fmu.get(name));
}

/// What one RK4 step of y' = u - y leaves of the distance from u.
inline double lag_decay(double h) {
    return 1 - h + h * h / 2 - h * h * h / 6 + h * h * h * h / 24;
}

}  // namespace co_simulation
