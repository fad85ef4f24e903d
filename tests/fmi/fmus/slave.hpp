#pragma once

// An instance of a test FMU, in either version. It holds its master to the standard: a broken rule
// is logged in the category "rule" and returns Error. So is a state that was never freed.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "models.hpp"

namespace fmus {

using Reference = std::uint32_t;

enum Mode : unsigned {
    instantiated = 1,
    configuring = 2,
    initializing = 4,
    stepping = 8,
    step_failed = 16,
    in_event = 32,
    continuous = 64,
    terminated = 128,
    failed = 256,
    dead = 512,
    sound = failed - 1,
    initialized = sound & ~(instantiated | configuring),
};

enum class Role { computed, state, approx, input, parameter, tunable, structural };

struct Variable {
    Reference reference;
    std::string type;
    Role role;
    std::size_t slot;
    std::size_t size;  // zero if the structural parameter gives it
};

/// Holds any number exactly, or a string or binary.
struct Element {
    long double number = 0;
    std::string text{};
};

struct State : Values {
    Mode mode = instantiated;
    double point = 0;  // the communication point, which `time` may trail by part of a step
    bool set_since_step = false;
    bool event_pending = false;
    bool settled = false;

    /// By slot, for what does not fit `v`.
    std::vector<std::vector<Element>> cells;
};

struct StepResult {
    bool event = false;
    bool early = false;
    double reached = 0;
};

class Slave {
public:
    using Logger = std::function<void(Status, const char* category, const char* text)>;

    struct Setup {
        int version;
        bool exchange;
        const char* token;
        std::string resources;
        bool debug;
        Logger logger;
        bool event_mode = false;
        bool early_return = false;
    };

    /// Null if it is refused.
    static Slave* create(Setup setup);
    static void destroy(Slave* slave);

    /// Every call starts here. False if it is not allowed in this mode.
    bool admit(const char* function, unsigned modes);
    Status require(bool kept, const char* rule);
    Status move(const char* function, unsigned from, Mode to);

    Status set_up(double start, bool has_stop, double stop);
    Status enter_initialization();
    Status exit_initialization();
    Status enter_event_mode();
    Status leave_event_mode(Mode to);
    Status update(bool& again, bool& changed);

    Status save(void** handle);
    Status restore(void* handle);
    Status release(void** handle);

    Status step(double from, double size, bool no_restore, StepResult& result);

    Status set_time(double time);
    Status set_states(const double* values, std::size_t count);
    Status completed(bool no_restore, bool& event);
    enum class Vector { states, derivatives, nominals, indicators };
    Status get_vector(Vector which, double* values, std::size_t count);

    /// `use` gets the index and the element of each value.
    using Reader = std::function<void(std::size_t, const Element&)>;
    using Writer = std::function<Element(std::size_t)>;
    Status get(std::string_view type, const Reference* references, std::size_t count,
               std::size_t values, const Reader& use);
    Status set(std::string_view type, const Reference* references, std::size_t count,
               std::size_t values, const Writer& make);

    template <class T>
    Status get_numbers(std::string_view type, const Reference* references, std::size_t count,
                       T* values, std::size_t size) {
        return get(type, references, count, size,
                   [=](std::size_t i, const Element& e) { values[i] = static_cast<T>(e.number); });
    }

    template <class T>
    Status set_numbers(std::string_view type, const Reference* references, std::size_t count,
                       const T* values, std::size_t size) {
        return set(type, references, count, size,
                   [=](std::size_t i) { return Element{static_cast<long double>(values[i])}; });
    }

    Status get_strings(const Reference* references, std::size_t count, const char** values,
                       std::size_t size);
    Status set_strings(const Reference* references, std::size_t count, const char* const* values,
                       std::size_t size);

    /// A copy that the next call overwrites, or null for an empty one.
    const char* lend(const std::string& text);

    [[nodiscard]] const State& state() const { return state_; }
    [[nodiscard]] const Model& model() const { return *model_; }

private:
    explicit Slave(Setup setup) : setup_(std::move(setup)) {}

    bool parse();
    [[gnu::format(printf, 4, 5)]] void log(Status status, const char* category, const char* format,
                                           ...) const;
    [[nodiscard]] bool has(const char* flag) const;
    const Variable* find(std::string_view type, Reference reference);
    [[nodiscard]] bool may_set(const Variable& variable) const;
    bool owns(const void* handle);

    Values& current() { return state_; }
    Status fault(double time);
    void integrate(double size);
    bool integrate_to_event(double end, double size);

    Setup setup_;
    const Model* model_ = nullptr;
    std::string flags_;
    bool fixed_ = false, internal_ = false;
    std::vector<Variable> variables_;
    State state_;

    const char* function_ = "Instantiate";
    bool set_up_ = false;
    double start_ = 0, stop_ = no_time, first_size_ = 0;
    double no_restore_before_ = -no_time;
    std::vector<State*> saved_;
    std::vector<std::vector<char>> lent_;
    int steps_ = 0, restores_ = 0, handles_ = 0;
};

inline Slave& self(void* instance) {
    return *static_cast<Slave*>(instance);
}

}  // namespace fmus
