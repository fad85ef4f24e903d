#pragma once

// Instances in other processes. The host keeps the console and the bus, and has a stand-in for
// each, so the results are those of a run in one process.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/layer/detail/service.hpp>
#include <greybox/layer/simulator.hpp>
#include <greybox/remote/detail/caller.hpp>

namespace greybox::layer {

/// A simulator that stands in for the one that `serve` offers under the same name and run. Give it
/// to `Bus::instance`. Destroying it ends that `serve`.
template <LayerType L>
class StandIn {
public:
    using Layer = L;

    /// Stand-ins come from `join`.
    StandIn(std::string_view name, std::unique_ptr<detail::wire::AnyTransport> transport,
            const remote::Options& options)
        : caller_(std::make_unique<detail::wire::Caller>(std::move(transport), name, options)) {
        greet();
    }

    StandIn(StandIn&&) noexcept = default;
    StandIn& operator=(StandIn&&) = delete;

    ~StandIn() {
        try {
            if (caller_ && caller_->deferred() > 0) drain();
        } catch (...) {  // `Console::stop` is where such an error can be seen
        }
    }

    // What the bus and the console call

    void ports(auto& /*visit*/) {}

    void start(Time now) { tell("orchestration.start", {Verb::start, {now, now}}); }

    void stop(Time now) {
        if (!caller_->broken()) tell("orchestration.stop", {Verb::stop, {now, now}});
    }

    void step(Step step, Outbox<L>& outbox) {
        fill(outbox, "orchestration.step", {Verb::advance, step});
    }

    void assign(const Region& region, Outbox<L>& outbox) {
        const auto places = region.is_everywhere() ? detail::Places() : region.places();
        fill(outbox, "orchestration.region", {Verb::assign, {}, 0, remote::encode(places)});
    }

    [[nodiscard]] bool provides(std::size_t operation) const { return provided_[operation]; }

    template <class Op, class... As>
    typename Op::Result perform(Op /*operation*/, const As&... as) {
        using Result = typename Op::Result;
        Command command{Verb::call, {}, static_cast<std::uint32_t>(detail::index_of<Op>)};
        (detail::wire::put(command.data, as), ...);
        if constexpr (detail::rides(Op::verb)) {
            caller_->defer(std::move(command));
            if (caller_->deferred() >= most_deferred) drain();
        } else {
            detail::write_call_topic<Op>(path_, as...);
            if constexpr (std::is_void_v<Result>) {
                tell(path_, std::move(command));
            } else {
                Result result{};
                caller_->ask(path_, std::move(command),
                             [&](Reader& in) { detail::wire::get(in, result); });
                return result;
            }
        }
    }

private:
    using Command = detail::wire::Command;
    using Reader = detail::wire::Reader;
    using Verb = detail::wire::Verb;

    static constexpr std::size_t most_deferred = 4096;

    void greet() {
        const detail::wire::Hello hello = detail::hello_of<L>();
        caller_->greet(hello, [&](Reader& in) {
            detail::wire::get(in, provided_);
            if (provided_.size() != hello.items.size()) {
                detail::wire::malformed("it lists other operations than the layer has");
            }
        });
    }

    void tell(std::string_view path, Command command) {
        caller_->ask(path, std::move(command), [](Reader& /*in*/) {});
    }

    void fill(Outbox<L>& outbox, std::string_view path, Command command) {
        caller_->ask(path, std::move(command),
                     [&](Reader& in) { detail::decode_outbox(in, outbox); });
    }

    void drain() { tell("orchestration.drain", {Verb::drain}); }

    std::unique_ptr<detail::wire::Caller> caller_;
    std::vector<bool> provided_;
    std::string path_;
};

/// Waits for the simulator that is served under this name and run, and checks that it speaks `L`.
template <LayerType L, remote::Transport T>
[[nodiscard]] StandIn<L> join(std::string_view name, T transport,
                              const remote::Options& options = {}) {
    return {name, detail::wire::erase(std::move(transport)), options};
}

/// Runs a simulator for the host that joins it under this name and run. Returns when that host
/// leaves, and throws if it never comes, is lost or speaks another layer.
template <class S, remote::Transport T>
    requires Simulator<std::remove_reference_t<S>>
void serve(const std::string& name, S&& simulator, T transport,
           const remote::Options& options = {}) {
    detail::SimulatorService<std::remove_reference_t<S>> service(simulator, name);
    detail::wire::Callee(detail::wire::erase(std::move(transport)), name, options).serve(service);
}

}  // namespace greybox::layer
