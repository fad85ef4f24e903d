#pragma once

// The one simulation that libsumo can hold in a process.

#include <locale.h>

#include <algorithm>
#include <exception>
#include <iostream>
#include <mutex>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <libsumo/libsumo.h>

#include <greybox/core/error.hpp>
#include <greybox/sumo/options.hpp>

namespace greybox::sumo::detail {

using greybox::detail::fail;

/// SUMO reads numbers by the C locale. This changes that of the calling thread only.
class PlainLocale {
public:
    PlainLocale() : plain_(newlocale(LC_ALL_MASK, "C", nullptr)), before_(uselocale(plain_)) {}
    PlainLocale(const PlainLocale&) = delete;
    PlainLocale& operator=(const PlainLocale&) = delete;
    ~PlainLocale() {
        uselocale(before_);
        if (plain_ != nullptr) freelocale(plain_);
    }

private:
    locale_t plain_;
    locale_t before_;
};

/// SUMO writes why it cannot load to std::cerr, and no option stops that.
class Complaints {
public:
    Complaints() : before_(std::cerr.rdbuf(&caught_)) {}
    Complaints(const Complaints&) = delete;
    Complaints& operator=(const Complaints&) = delete;
    ~Complaints() { std::cerr.rdbuf(before_); }

    /// On one line.
    [[nodiscard]] std::string text() const {
        std::string all = caught_.str();
        std::replace(all.begin(), all.end(), '\n', ' ');
        return all;
    }

private:
    std::stringbuf caught_;
    std::streambuf* before_;
};

class Session {
public:
    /// `subject` says in words what the `arguments` load.
    Session(std::string_view subject, std::vector<std::string> arguments, const Options& options) {
        complete(arguments, options);
        const std::lock_guard lock(guard());
        if (libsumo::Simulation::isLoaded()) {
            fail(
                "SUMO is already running in this process, and libsumo holds only one simulation; "
                "destroy the first, with its bus and console, or use another process");
        }
        const PlainLocale locale;
        const Complaints complaints;
        try {
            libsumo::Simulation::load(arguments);
            if (!libsumo::Simulation::isLoaded()) fail("its arguments start no simulation");
        } catch (const std::exception& error) {
            close();
            fail("SUMO cannot load {}: {}{}", subject, complaints.text(), error.what());
        }
    }

    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;

    ~Session() {
        const std::lock_guard lock(guard());
        close();
    }

private:
    /// For libsumo's own global state.
    static std::mutex& guard() {
        static std::mutex mutex;
        return mutex;
    }

    static void close() noexcept {
        try {
            libsumo::Simulation::close();
        } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): nobody is left to tell
        }
    }

    static void complete(std::vector<std::string>& arguments, const Options& options) {
        // These also override a .sumocfg: no network, no output, and no vehicle taken off the road.
        constexpr std::pair<std::string_view, std::string_view> fixed[] = {
            {"--remote-port", "0"},
            {"--xml-validation", "never"},
            {"--xml-validation.net", "never"},
            {"--xml-validation.routes", "never"},
            {"--verbose", "false"},
            {"--print-options", "false"},
            {"--no-warnings", "true"},
            {"--no-step-log", "true"},
            {"--duration-log.disable", "true"},
            {"--duration-log.statistics", "false"},
            {"--mesosim", "false"},
            {"--time-to-teleport", "-1"},
            {"--time-to-teleport.highways", "0"},
            {"--time-to-teleport.disconnected", "-1"},
            {"--max-depart-delay", "-1"},
            {"--collision.action", "none"}};
        for (const auto& [name, value] : fixed) {
            for (const std::string_view word : options.arguments) {
                if (word.substr(0, word.find('=')) != name) continue;
                fail("SUMO's option {} is always {} here; leave it out", name, value);
            }
            arguments.emplace_back(name);
            arguments.emplace_back(value);
        }
        if (options.step_length) {
            const auto ms = options.step_length->count();
            if (ms < 1) fail("SUMO's step length must be at least 1 ms, not {} ms", ms);
            arguments.emplace_back("--step-length");
            arguments.push_back(fmt::format("{}.{:03}", ms / 1000, ms % 1000));
        }
        arguments.insert(arguments.end(), options.arguments.begin(), options.arguments.end());
    }
};

}  // namespace greybox::sumo::detail
