#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include <greybox/core/ports.hpp>
#include <greybox/proxy/detail/box.hpp>

namespace greybox {
namespace detail {

/// The side of proxies and port handles that only the library uses.
struct HandleAccess {
    template <class Handle>
    static const auto& box(const Handle& handle) {
        return handle.box_;
    }
    template <class Handle>
    static std::uint32_t index(const Handle& port) {
        return port.index_;
    }
};

template <class Box>
Driver& driver_of(Box& box) {
    if (box.driver == nullptr) {
        static_assert(
            requires { sizeof(Solo<Box>); },
            "greybox: running a proxy needs <greybox/console/console.hpp>");
        Solo<Box>::attach(box);
    }
    return *box.driver;
}

}  // namespace detail

/// One port of one proxy, from outside: to connect, to observe, or for the host to use. The host
/// always acts at the console's time, and sees committed values only.
template <detail::AnyPort P, class Box>
class Port {
    static constexpr detail::PortKind kind = detail::port_kind<P>;

public:
    using value_type = typename P::value_type;

    Port(std::shared_ptr<Box> box, std::uint32_t index) : box_(std::move(box)), index_(index) {}

    // Moving copies, so that no handle is ever empty.
    Port(const Port&) = default;
    Port& operator=(const Port&) = default;

    [[nodiscard]] const std::string& name() const { return box_->ports[index_].name; }

    /// The latest value of an output, or the one that an input would read now.
    [[nodiscard]] value_type get() const {
        static_assert(kind == detail::PortKind::input || kind == detail::PortKind::output,
                      "greybox: an event port holds no value; observe it with Console::observe");
        const value_type* value = nullptr;
        if (box_->driver != nullptr) {
            value = static_cast<const value_type*>(box_->driver->read(box_->place, index_));
        } else {
            detail::with_port<P>(box_->model, index_, [&](P& port) { value = &*port; });
        }
        return *value;
    }

    /// Sets an unconnected input, which the model reads when its next step starts. On an output it
    /// gives the initial value, and is an error once the model has started.
    void set(const value_type& value) const {
        static_assert(kind == detail::PortKind::input || kind == detail::PortKind::output,
                      "greybox: an event port cannot be set; an EventInput takes send()");
        if (detail::has_nan(value)) box_->fail_at(index_, "the host set it to NaN");
        const auto store = [&] {
            detail::with_port<P>(box_->model, index_, [&](P& port) { port = P(value); });
        };
        if constexpr (kind == detail::PortKind::input) {
            if (box_->driver != nullptr) box_->driver->write(box_->place, index_, &value);
            // A model that has not run may yet go into another console.
            if (box_->driver == nullptr || !box_->has_run) store();
        } else if (box_->has_run) {
            box_->fail_at(index_, "an output can be set only before its model has started");
        } else if (box_->driver != nullptr) {
            box_->driver->change_state(box_->place, store);
        } else {
            store();
        }
    }

    /// Sends an event, which the model gets when the run goes on. This starts the models.
    void send(const value_type& value) const {
        static_assert(kind == detail::PortKind::event_input,
                      "greybox: only an EventInput takes send(); an Input takes set()");
        static_assert(detail::Reacts<typename Box::ModelType>,
                      "greybox: a model that receives events needs `on_event(greybox::Time)`");
        if (detail::has_nan(value)) box_->fail_at(index_, "the host sent it NaN");
        detail::Driver& driver = detail::driver_of(*box_);
        driver.write(box_->place, index_, &value);
    }

private:
    friend detail::HandleAccess;
    std::shared_ptr<Box> box_;
    std::uint32_t index_;
};

}  // namespace greybox
