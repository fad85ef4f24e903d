#pragma once

// A served model and its host, each facing a script.

#include <chrono>
#include <string_view>

#include <fuzz/script.hpp>
#include <greybox/remote/proxy.hpp>
#include <remote/models.hpp>

namespace fuzz::wire {

inline constexpr char model_host = 'm';

/// A kind of box for each role from '0' to '4'.
template <remote::Transport T>
void serve_model(char role, T transport) {
    using namespace remote_models;
    if (role == '0') return remote::serve(gb::white_box("model", Wobble{}, 100ms), transport);
    if (role == '1') {
        return remote::serve(gb::black_box("model", Wobble{}, gb::FixedStep{100ms}), transport);
    }
    if (role == '2') return remote::serve(watched(Ramp{}), transport);
    if (role == '3') {
        return remote::serve(gb::white_box("model", Instant<true>{}, 100ms), transport);
    }
    remote::serve(gb::white_box("model", Instant<false>{}, 100ms), transport);
}

template <remote::Transport T>
void host_model(T transport) {
    using namespace remote_models;
    const auto model = remote::join("model", Ports{}, transport);
    const auto kick = model.template port<gb::EventInput<double>>("kick");
    const auto kicker = gb::black_box("kicker", Kicker{{}, {}, {}, 2}, 97ms);
    gb::Console console{
        gb::Options{},
        gb::connect(kicker.port(&Kicker::level), model.template port<gb::Input<double>>("u")),
        gb::connect(model.template port<gb::Output<double>>("y"), kicker.port(&Kicker::seen)),
        gb::connect(kicker.port(&Kicker::kick), kick)};
    console.observe(model.template port<gb::EventOutput<double>>("said"), [](gb::Time, double) {});
    console.run_until(150ms);
    kick.send(0.75);
    if (!gb::detail::HandleAccess::box(model)->fixed_step) model.set_step_size(1.0s / 7);
    console.run_until(450ms);
    console.stop();
}

inline bool read_model(std::string_view bytes) {
    if (bytes.empty()) return false;
    const Player player{bytes.substr(1)};
    return completes(
        [&] { bytes[0] == model_host ? host_model(player) : serve_model(bytes[0], player); });
}

inline Target model_target() {
    Target made{read_model, {}, words()};
    for (const char role : {'0', '1', '2', '3', '4'}) {
        const auto serve = [role](const Recorder& recorder) { serve_model(role, recorder); };
        record(made.samples, role, serve, model_host, host_model<Recorder>);
    }
    return made;
}

}  // namespace fuzz::wire
