#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <greybox/console/connect.hpp>
#include <greybox/console/detail/parts.hpp>
#include <greybox/console/detail/recorder.hpp>
#include <greybox/console/detail/run.hpp>
#include <greybox/console/status.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox {

/// Runs connected proxies, in the host's own thread. It always stands at one time, at which all
/// steps that end there have ended and all events have been received. There the host can read and
/// set ports and states, between runs or from any callback.
class Console {
public:
    /// Takes proxies, connections, ranges of either, and at most one Options. A model's place in
    /// the composition is where it is first named. Models of these types are called directly.
    template <detail::PartOrOptions... Parts>
    Console(const Parts&... parts) : run_(detail::compose(parts...)) {}

    /// Adds more at any time. A model added during a run starts at the console's time.
    template <detail::Part... Parts>
    void add(const Parts&... parts) {
        (detail::PartTraits<Parts>::template add<detail::Types<>>(*run_, parts), ...);
    }

    // Control

    /// Passes the initial values through the connections. Running does this too.
    void start() { run_->start(); }

    /// No step is cut to end at `end`, so it does not matter how a run is split into calls.
    void run_until(Time end) { run_->run_until(end); }

    /// Runs to the stop time, or until nothing is left to happen.
    void run() { run_->run_until(never); }

    /// Goes to the next instant at which anything happens. False if there is none.
    bool step() { return run_->step(); }

    /// Ends the run at the first instant at which it can stand. It is the only call that another
    /// thread may make during a run.
    void pause() { run_->pause(); }

    /// Goes on to the time that was last asked for.
    void resume() { run_->resume(); }

    /// Ends the run for good: the models are told, and files are closed.
    void stop() { run_->stop(); }

    /// Holds the run to `speed` times real time. Zero lets it run freely.
    void set_pace(double speed) { run_->set_pace(speed); }

    [[nodiscard]] Time time() const { return run_->time(); }
    [[nodiscard]] Status status() const { return run_->status(); }

    // Observation

    /// Calls `observer(time, value)` for each event of an EventOutput, and for each instant at
    /// which an Output is stamped.
    template <detail::AnyPort P, class Box,
              std::invocable<Time, const typename P::value_type&> Observer>
    void observe(const Port<P, Box>& port, Observer observer) {
        using T = typename P::value_type;
        const detail::Target target = find(port);
        if constexpr (detail::port_kind<P> == detail::PortKind::event_output) {
            auto tap = std::make_unique<detail::EventTap<T>>(std::move(observer));
            detail::Node& listener = tap->listener();
            run_->add_tap(std::move(tap));
            run_->listen(target, listener);
        } else {
            static_assert(detail::port_kind<P> == detail::PortKind::output,
                          "greybox: only outputs can be observed");
            run_->add_tap(std::make_unique<detail::OutputTap>(
                *target.node->links[target.port].signal,
                [call = std::move(observer)](Time time, const void* value) mutable {
                    call(time, *static_cast<const T*>(value));
                }));
        }
    }

    /// Calls `callback(time)` at each multiple of `interval`.
    void every(Period interval, std::function<void(Time)> callback) {
        run_->add_tap(std::make_unique<detail::PeriodicTap>(detail::Metronome(interval, time()),
                                                            std::move(callback)));
    }

    /// Calls `callback` about a hundred times in each `run_until`, the last time at its end.
    void on_progress(std::function<void(const Progress&)> callback) {
        run_->on_progress(std::move(callback));
    }

    /// Writes the given outputs to a CSV file, or with none given all outputs that hold numbers or
    /// text. There is a row for each instant at which one of them is stamped.
    template <class... Ts, class... Boxes>
    void record(const std::filesystem::path& path, const Port<Output<Ts>, Boxes>&... ports) {
        add_recorder(path, {find(ports)...}, std::nullopt);
    }

    /// The same, with a row at each multiple of `interval`.
    template <class... Ts, class... Boxes>
    void record(const std::filesystem::path& path, Period interval,
                const Port<Output<Ts>, Boxes>&... ports) {
        add_recorder(path, {find(ports)...}, detail::Metronome(interval, time()));
    }

    /// The sum over all models.
    [[nodiscard]] Statistics statistics() const {
        Statistics total;
        for (const auto& node : run_->nodes()) total += node->info->statistics;
        return total;
    }

    /// Each model's name and statistics, in the order of the composition.
    [[nodiscard]] std::vector<std::pair<std::string, Statistics>> statistics_by_model() const {
        std::vector<std::pair<std::string, Statistics>> all;
        for (const auto& node : run_->nodes()) {
            all.emplace_back(node->info->name, node->info->statistics);
        }
        return all;
    }

private:
    template <class P, class Box>
    [[nodiscard]] detail::Target find(const Port<P, Box>& port) const {
        return run_->find(*detail::HandleAccess::box(port), detail::HandleAccess::index(port));
    }

    void add_recorder(const std::filesystem::path& path, std::vector<detail::Target> ports,
                      std::optional<detail::Metronome> metronome) {
        if (ports.empty()) {
            for (const auto& node : run_->nodes()) {
                for (std::uint32_t i = 0; i < node->links.size(); ++i) {
                    if (node->info->ports[i].kind == detail::PortKind::output) {
                        ports.push_back({node.get(), i});
                    }
                }
            }
        }
        run_->add_tap(std::make_unique<detail::Recorder>(path, ports, metronome));
    }

    std::unique_ptr<detail::Run> run_;
};

}  // namespace greybox
