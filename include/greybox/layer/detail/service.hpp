#pragma once

// Carries out a host's commands on a simulator.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/layer/detail/binding.hpp>
#include <greybox/layer/detail/wire.hpp>
#include <greybox/proxy/detail/port_list.hpp>
#include <greybox/remote/detail/callee.hpp>

namespace greybox::layer::detail {

/// The error of a call that rode along comes with another call, so it must say whose it is.
template <class Op, class First, class... Rest>
[[noreturn]] void fail_rider(const First& first, const Rest&... rest) {
    const std::string problem = wire::caught_text();
    std::string call;
    write_call_topic<Op>(call, first, rest...);
    if constexpr (Op::verb == Verb::adopt) call += fmt::format(" of '{}'", key_of(first));
    fail("the earlier call {} failed: {}", call, problem);
}

template <class Op, class Arguments = typename Op::Arguments>
struct Answer;

template <class Op, class... As>
struct Answer<Op, List<As...>> {
    static void give(Erased erased, void* simulator, wire::Reader& in,
                     [[maybe_unused]] std::string& out) {
        const auto function = reinterpret_cast<typename Binding<Op>::Function>(erased);
        const std::tuple<As...> arguments{wire::read<As>(in)...};
        in.finish();
        const auto call = [&](const As&... as) {
            if constexpr (rides(Op::verb)) {
                try {
                    function(simulator, as...);
                } catch (...) {
                    fail_rider<Op>(as...);
                }
            } else if constexpr (std::is_void_v<typename Op::Result>) {
                function(simulator, as...);
            } else {
                wire::put(out, function(simulator, as...));
            }
        };
        std::apply(call, arguments);
    }
};

template <Simulator S>
class SimulatorService final : public wire::Service {
    using L = typename S::Layer;
    using Give = void (*)(Erased, void*, wire::Reader&, std::string&);

public:
    SimulatorService(S& simulator, std::string name)
        : simulator_(simulator), name_(std::move(name)), table_(detail::bind(simulator)) {
        [&]<class... Ops>(List<Ops...>) { answers_ = {&Answer<Ops>::give...}; }(Operations<L>{});
        require_defaults();
    }

    void greet(const wire::Hello& hello, std::string& out) override {
        check_same_layer(hello, hello_of<L>(), name_);
        wire::put_count(out, table_.size());
        for (const Erased function : table_) wire::put(out, function != nullptr);
    }

    /// A call that rode along and failed keeps back the last command, but none of its fellows.
    void perform(std::span<const wire::Command> commands, std::string& out) override {
        std::optional<std::string> error;
        for (const wire::Command& command : commands) {
            if (error && &command == &commands.back() && command.verb != wire::Verb::stop) break;
            try {
                obey(command, out);
            } catch (...) {
                std::string text = wire::caught_text();
                if (!error) error = std::move(text);
            }
        }
        if (error) throw Error(*error);
    }

private:
    void obey(const wire::Command& command, std::string& out) {
        wire::Reader in(command.data);
        [[maybe_unused]] const Time now = command.step.start;
        switch (command.verb) {
            case wire::Verb::call:
                if (command.index >= table_.size() || table_[command.index] == nullptr) {
                    wire::malformed("it calls what the instance does not provide");
                }
                return answers_[command.index](table_[command.index], &simulator_, in, out);
            case wire::Verb::assign: {
                const auto places = remote::decode<Places>(command.data);
                region_ = places ? Region(*places) : Region::everywhere();
                detail::assign(simulator_, region_, outbox_);
                return put_outbox(out, outbox_);
            }
            case wire::Verb::advance:
                simulator_.step(command.step, outbox_);
                return put_outbox(out, outbox_);
            case wire::Verb::start:
                if constexpr (requires { simulator_.start(now); }) simulator_.start(now);
                return;
            case wire::Verb::stop:
                if constexpr (requires { simulator_.stop(now); }) simulator_.stop(now);
                return;
            case wire::Verb::drain:
                return;
            default:
                wire::malformed("it has a command for a model");
        }
    }

    /// Nothing can be connected to its ports here.
    void require_defaults() {
        using namespace greybox::detail;
        if constexpr (HasPorts<S>) {
            for_each_port(simulator_, [&]<class P>([[maybe_unused]] P& port, std::uint32_t) {
                if constexpr (port_kind<P> == PortKind::input) {
                    if (PortAccess::has_value(port)) return;
                    fail("instance '{}' is served without its ports, so each input needs a default",
                         name_);
                }
            });
        }
    }

    S& simulator_;
    std::string name_;
    std::vector<Erased> table_;
    std::vector<Give> answers_;
    Region region_;
    Outbox<L> outbox_;
};

}  // namespace greybox::layer::detail
