#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include <greybox/console/connect.hpp>
#include <greybox/console/detail/parts.hpp>
#include <greybox/console/detail/recorder.hpp>
#include <greybox/console/detail/run.hpp>
#include <greybox/console/status.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox {
namespace detail {
struct ReportAccess;
}

/// Runs connected proxies, in the host's own thread. It always stands at one time, at which all
/// steps that end there have ended and all events have been received. There the host can read and
/// set ports and states, between runs or from any callback. It can be moved, but not copied.
class Console {
public:
    /// Takes proxies, connections, ranges of either, and at most one Options. A model's place in
    /// the composition is where it is first named. Models of these types are called directly.
    template <detail::PartOrOptions... Parts>
    Console(const Parts&... parts) : run_(detail::compose(parts...)) {}

    /// Adds more at any time. A model added during a run starts at the console's time.
    template <detail::Part... Parts>
    void add(const Parts&... parts) {
        (detail::PartTraits<Parts>::template add<detail::Types<>>(engine(), parts), ...);
    }

    // Control

    /// Passes the initial values through the connections. Running does this too.
    void start() { engine().start(); }

    /// No step is cut to end at `end`, so it does not matter how a run is split into calls.
    void run_until(Time end) { engine().run_until(end); }

    /// Runs to the stop time, or until nothing is left to happen.
    void run() { engine().run_until(never); }

    /// Goes to the next instant at which anything happens. False if there is none.
    bool step() { return engine().step(); }

    /// Ends the run at the first instant at which it can stand. It is the only call that another
    /// thread may make during a run.
    void pause() { engine().pause(); }

    /// Goes on to the time that was last asked for.
    void resume() { engine().resume(); }

    /// Ends the run for good: the models are told, and files are closed.
    void stop() { engine().stop(); }

    /// Holds the run to `speed` times real time. Zero lets it run freely.
    void set_pace(double speed) { engine().set_pace(speed); }

    [[nodiscard]] Time time() const { return engine().time(); }
    [[nodiscard]] Status status() const { return engine().status(); }

    // Observation

    /// Calls `observer(time, value)` for each event of an EventOutput, and for each instant at
    /// which an Output is stamped.
    template <detail::AnyPort P, class Box,
              std::invocable<Time, const typename P::value_type&> Observer>
    void observe(const Port<P, Box>& port, Observer observer) {
        using T = typename P::value_type;
        const detail::Target target = find(port);
        if constexpr (detail::port_kind<P> == detail::PortKind::event_output) {
            auto tap = std::make_unique<detail::EventTap<T, Observer>>(std::move(observer));
            detail::Node& listener = tap->listener();
            engine().add_tap(std::move(tap));
            engine().listen(target, listener);
        } else {
            static_assert(detail::port_kind<P> == detail::PortKind::output,
                          "greybox: only outputs can be observed");
            engine().add_tap(std::make_unique<detail::OutputTap<T, Observer>>(
                *target.node->links[target.port].signal, std::move(observer)));
        }
    }

    /// Calls `callback(time)` at each multiple of `interval`.
    void every(Period interval, std::function<void(Time)> callback) {
        if (!callback) detail::fail("every() was given an empty callback");
        engine().add_tap(std::make_unique<detail::PeriodicTap>(detail::Metronome(interval, time()),
                                                               std::move(callback)));
    }

    /// Calls `callback` about a hundred times in each `run_until`, the last time at its end.
    void on_progress(std::function<void(const Progress&)> callback) {
        engine().on_progress(std::move(callback));
    }

    /// Writes the given outputs to a CSV file, or with none given all outputs that hold numbers or
    /// text. There is a row for each instant at which one of them is stamped. A path that cannot
    /// be written is an error here, but the file is replaced only when the run goes on.
    template <class... Ts, class... Boxes>
    void record(const std::filesystem::path& path, const Port<Output<Ts>, Boxes>&... ports) {
        add_recorder(path, {find_recordable(ports)...}, std::nullopt);
    }

    /// The same, with a row at each multiple of `interval`.
    template <class... Ts, class... Boxes>
    void record(const std::filesystem::path& path, Period interval,
                const Port<Output<Ts>, Boxes>&... ports) {
        add_recorder(path, {find_recordable(ports)...}, detail::Metronome(interval, time()));
    }

    /// The sum over all models.
    [[nodiscard]] Statistics statistics() const {
        Statistics total;
        for (const auto& node : engine().nodes()) total += node->info->statistics;
        return total;
    }

    /// Each model's name and statistics, in the order of the composition.
    [[nodiscard]] std::vector<std::pair<std::string, Statistics>> statistics_by_model() const {
        std::vector<std::pair<std::string, Statistics>> all;
        for (const auto& node : engine().nodes()) {
            all.emplace_back(node->info->name, node->info->statistics);
        }
        return all;
    }

private:
    friend detail::ReportAccess;

    [[nodiscard]] detail::Run& engine() const {
        if (!run_) detail::fail("a Console was used after it was moved from");
        return *run_;
    }

    template <class T, class Box>
    [[nodiscard]] detail::Target find_recordable(const Port<Output<T>, Box>& port) const {
        static_assert(detail::recordable<T>(),
                      "greybox: only numbers, text and arrays of them can be recorded; observe "
                      "this port instead");
        return find(port);
    }

    template <class P, class Box>
    [[nodiscard]] detail::Target find(const Port<P, Box>& port) const {
        return engine().find(*detail::HandleAccess::box(port), detail::HandleAccess::index(port));
    }

    void require_unrecorded(const std::filesystem::path& path) const {
        for (const std::filesystem::path& other : recorded_) {
            std::error_code ignored;
            if (std::filesystem::equivalent(path, other, ignored)) {
                detail::fail("{}: it is already being recorded to", path.string());
            }
        }
    }

    void add_recorder(const std::filesystem::path& path, std::vector<detail::Target> ports,
                      std::optional<detail::Metronome> metronome) {
        require_unrecorded(path);
        if (ports.empty()) {
            for (const auto& node : engine().nodes()) {
                for (std::uint32_t i = 0; i < node->links.size(); ++i) {
                    if (node->info->ports[i].kind == detail::PortKind::output) {
                        ports.push_back({node.get(), i});
                    }
                }
            }
        }
        engine().add_tap(std::make_unique<detail::Recorder>(path, ports, metronome));
        recorded_.push_back(path);
    }

    std::unique_ptr<detail::Run> run_;
    std::vector<std::filesystem::path> recorded_;
};

}  // namespace greybox
