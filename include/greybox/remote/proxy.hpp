#pragma once

// White and black boxes in other processes.

#include <memory>
#include <string>
#include <utility>

#include <greybox/proxy/black_box.hpp>
#include <greybox/proxy/white_box.hpp>
#include <greybox/remote/detail/model_service.hpp>
#include <greybox/remote/detail/stand_in.hpp>

namespace greybox::remote {

/// The proxy of a served box. `join` makes one, and destroying its last handle ends the `serve`.
template <greybox::detail::HasPorts Ports>
class StandIn : public Proxy<detail::StandInBox<Ports>> {
    using Base = Proxy<detail::StandInBox<Ports>>;

public:
    using Base::Base;

    [[nodiscard]] bool white() const {
        return greybox::detail::HandleAccess::box(static_cast<const Base&>(*this))->is_white();
    }

    // The state stays with the served side.
    void state() const = delete;
    void set_state() const = delete;
};

/// Waits for the box that is served under this name and run. `ports` has those of its ports that
/// the host wants, by their names, as a model would: it may well be the model. The colour, the
/// step size, the defaults and the initial values are the served box's.
template <greybox::detail::HasPorts Ports, Transport T>
[[nodiscard]] StandIn<Ports> join(std::string name, Ports ports, T transport,
                                  const Options& options = {}) {
    return StandIn<Ports>(std::make_shared<detail::StandInBox<Ports>>(
        std::move(name), std::move(ports), detail::erase(std::move(transport)), options));
}

/// Runs any proxy for the host that joins it under its name. Returns when that host leaves, and
/// throws if it never comes, is lost or wants ports that the model lacks.
template <class Box, Transport T>
void serve(const Proxy<Box>& proxy, T transport, const Options& options = {}) {
    Box& box = *greybox::detail::HandleAccess::box(proxy);
    if (box.driver != nullptr || box.has_run || box.sent != nullptr) {
        box.fail_here("only a proxy that has not run and is in no console can be served");
    }
    detail::ModelService<Box> service(box);
    detail::Callee(detail::erase(std::move(transport)), box.name, options).serve(service);
}

}  // namespace greybox::remote
