#pragma once

#include <cstdint>
#include <functional>

#include <greybox/core/period.hpp>
#include <greybox/core/time.hpp>

namespace greybox::detail {

/// The far end of a proxy's control port: the console that runs it. Models are known by their
/// place in the composition, and values by a pointer to their port's value type.
class Driver {
public:
    Driver() = default;
    Driver(const Driver&) = delete;
    Driver& operator=(const Driver&) = delete;
    virtual ~Driver() = default;

    virtual void start() = 0;
    virtual void pause() = 0;
    virtual void resume() = 0;
    virtual void stop() = 0;
    virtual void run_until(Time time) = 0;
    [[nodiscard]] virtual Time time() const = 0;

    /// False while a model acts.
    [[nodiscard]] virtual bool host_has_turn() const = 0;

    virtual const void* read(std::uint32_t place, std::uint32_t port) = 0;

    /// Sets a sampled input, or sends to an event input.
    virtual void write(std::uint32_t place, std::uint32_t port, const void* value) = 0;

    /// The model as it was last committed.
    virtual const void* committed_model(std::uint32_t place) = 0;

    /// Undoes whatever the model has done that is not committed.
    virtual void rewind(std::uint32_t place) = 0;

    /// Brings the model to the present and calls `change` on it.
    virtual void change_state(std::uint32_t place, const std::function<void()>& change) = 0;

    virtual void set_step(std::uint32_t place, Period step) = 0;
};

/// A console for one proxy that is run by itself. The console's header defines it.
template <class Box>
struct Solo;

}  // namespace greybox::detail
