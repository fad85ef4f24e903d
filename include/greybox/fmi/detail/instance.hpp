#pragma once

#include <array>
#include <cstdarg>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <greybox/fmi/description.hpp>
#include <greybox/fmi/detail/abi.hpp>
#include <greybox/fmi/detail/archive.hpp>
#include <greybox/fmi/detail/library.hpp>
#include <greybox/fmi/options.hpp>

namespace greybox::fmi::detail {

/// A function of the FMU that is looked up when it is first called.
template <class Signature>
struct Entry {
    const char* name;
    Signature* function = nullptr;
};

/// What one pass of the event iteration found.
struct Update {
    bool again = false;
    bool terminate = false;
    bool states_changed = false;
    std::optional<double> next_time{};
};

/// A file URI, with all escaped but the characters that no FMU can misread.
inline std::string file_uri(const std::filesystem::path& path) {
    std::string uri = "file://";
    for (const char c : path.string()) {
        const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
                           (c >= '0' && c <= '9') ||
                           std::string_view("/-._~").find(c) != std::string_view::npos;
        uri += plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
    return uri;
}

/// One instance of an FMU, and the rules of what may be called after a failure.
class Instance {
public:
    struct Mode {
        Interface interface;
        bool event_mode;
        bool early_return;
    };

    Instance(std::unique_ptr<Unpacked> unpacked, const Description& description,
             const Capabilities& capabilities, std::string name, Mode mode, const Options& options)
        : unpacked_(std::move(unpacked)),
          library_(unpacked_->folder(), description.version, capabilities.model_identifier),
          name_(std::move(name)),
          version_(description.version),
          on_log_(options.on_log),
          free_(library_.find<abi::Free>("FreeInstance")) {
        instantiate(description.token, mode, options.debug_log);
        if (handle_ == nullptr) fail("it cannot be instantiated{}", said());
    }

    Instance(const Instance&) = delete;
    Instance& operator=(const Instance&) = delete;

    ~Instance() {
        try {
            terminate();
        } catch (const Error&) {  // NOLINT(bugprone-empty-catch): `stop` is the way to hear of it
        }
        if (worst_ == abi::fatal) {
            library_.abandon();
        } else {
            free_(handle_);
        }
    }

    [[nodiscard]] int version() const { return version_; }

    /// Calls a function, and throws unless that gives OK or Warning.
    template <class Signature, class... Arguments>
    [[gnu::always_inline]] void call(Entry<Signature>& entry, Arguments... arguments) {
        if (try_call(entry, arguments...) == abi::discard) [[unlikely]] {
            refuse(entry.name, abi::discard);
        }
    }

    /// The same, but Discard is returned.
    template <class Signature, class... Arguments>
    [[gnu::always_inline]] abi::Status try_call(Entry<Signature>& entry, Arguments... arguments) {
        if (entry.function == nullptr || worst_ != abi::ok) [[unlikely]] {
            require_sound();
            entry.function = library_.find<Signature>(entry.name);
        }
        const abi::Status status = entry.function(handle_, arguments...);
        if (static_cast<unsigned>(status) > abi::discard) [[unlikely]] {
            refuse(entry.name, status);
        }
        return status;
    }

    /// For a function that is seldom called.
    template <class Signature = abi::Plain, class... Arguments>
    void call_once(const char* name, Arguments... arguments) {
        Entry<Signature> entry{name};
        call(entry, arguments...);
    }

    void enter_initialization(std::optional<double> tolerance, double start,
                              std::optional<double> stop) {
        if (version_ == 2) {
            call_once<abi::v2::SetupExperiment>("SetupExperiment", int{tolerance.has_value()},
                                                tolerance.value_or(0), start, int{stop.has_value()},
                                                stop.value_or(0));
            call_once("EnterInitializationMode");
        } else {
            call_once<abi::v3::EnterInitialization>("EnterInitializationMode",
                                                    tolerance.has_value(), tolerance.value_or(0),
                                                    start, stop.has_value(), stop.value_or(0));
        }
    }

    void exit_initialization() {
        call_once("ExitInitializationMode");
        running_ = true;
    }

    void enter_event_mode() { call(enter_event_mode_); }

    /// Iterates in event mode until the discrete states are settled.
    Update settle() {
        constexpr int most_passes = 10000;
        bool states_changed = false;
        for (int pass = 0; pass < most_passes; ++pass) {
            Update update = update_once();
            update.states_changed = states_changed = states_changed || update.states_changed;
            if (update.terminate || !update.again) return update;
        }
        fail("its event iteration has not settled after {} passes", most_passes);
    }

    /// Reuses `state` if it is not null.
    void save(abi::State& state) { call(get_state_, &state); }

    /// The standard allows this after Error, and the instance is then sound again.
    void restore(abi::State state) {
        if (worst_ == abi::error) worst_ = abi::ok;
        if (worst_ == abi::ok) complaint_.clear();
        try {
            call(set_state_, state);
        } catch (const Error& error) {
            fail("model '{}' cannot be rolled back: {}", name_, error.what());
        }
    }

    void release(abi::State state) noexcept {
        if (state == nullptr || worst_ == abi::fatal) return;
        try {
            const abi::Status status =
                library_.find<abi::FreeState>(free_state_name())(handle_, &state);
            if (status == abi::fatal) worst_ = status;
        } catch (const Error&) {  // NOLINT(bugprone-empty-catch): then it goes with the instance
        }
    }

    /// Does nothing unless it is running and sound.
    void terminate() {
        if (std::exchange(running_, false) && worst_ == abi::ok) call_once("Terminate");
    }

    /// ": " and its latest complaint, or nothing.
    [[nodiscard]] std::string said() const { return complaint_.empty() ? "" : ": " + complaint_; }

private:
    [[nodiscard]] const char* free_state_name() const {
        return version_ == 2 ? "FreeFMUstate" : "FreeFMUState";
    }

    void instantiate(const std::string& token, Mode mode, bool debug) {
        const std::filesystem::path resources = unpacked_->folder() / "resources";
        const bool exchange = mode.interface == Interface::model_exchange;
        if (version_ == 2) {
            resources_ = file_uri(resources);
            handle_ = library_.find<abi::v2::Instantiate>("Instantiate")(
                name_.c_str(), exchange ? abi::v2::model_exchange : abi::v2::co_simulation,
                token.c_str(), resources_.c_str(), &callbacks_, 0, int{debug});
            return;
        }
        resources_ = resources.string() + "/";
        std::error_code absent;
        const char* path =
            std::filesystem::is_directory(resources, absent) ? resources_.c_str() : nullptr;
        if (exchange) {
            handle_ = library_.find<abi::v3::InstantiateModelExchange>("InstantiateModelExchange")(
                name_.c_str(), token.c_str(), path, false, debug, this, &log_v3);
        } else {
            handle_ = library_.find<abi::v3::InstantiateCoSimulation>("InstantiateCoSimulation")(
                name_.c_str(), token.c_str(), path, false, debug, mode.event_mode,
                mode.early_return, nullptr, 0, this, &log_v3, nullptr);
        }
    }

    Update update_once() {
        if (version_ == 2) {
            abi::v2::EventInfo info{};
            call(new_discrete_states_, &info);
            return {info.again != 0, info.terminate != 0, info.states_changed != 0,
                    info.has_next_time != 0 ? std::optional(info.next_time) : std::nullopt};
        }
        Update update;
        bool nominals_changed = false;
        bool has_time = false;
        double time = 0;
        call(update_discrete_states_, &update.again, &update.terminate, &nominals_changed,
             &update.states_changed, &has_time, &time);
        if (has_time) update.next_time = time;
        return update;
    }

    void require_sound() const {
        if (worst_ != abi::ok) fail("the FMU has failed, and cannot be called again{}", said());
    }

    [[noreturn, gnu::cold]] void refuse(const char* function, abi::Status status) {
        constexpr std::array<const char*, 3> names{"Discard", "Error", "Fatal"};
        const bool known = status >= abi::discard && status <= abi::fatal;
        if (status != abi::discard) worst_ = status == abi::error ? abi::error : abi::fatal;
        fail("fmi{}{} returned {}{}", version_, function,
             known ? names[static_cast<std::size_t>(status - abi::discard)] : "an unknown status",
             said());
    }

    void log(abi::Status status, abi::Text category, abi::Text text) noexcept {
        const bool known = status >= abi::ok && status <= abi::fatal;
        const std::string_view message = text != nullptr ? text : "";
        if (status >= abi::discard) complaint_ = message;
        if (!on_log_) return;
        on_log_({name_, known ? static_cast<Severity>(status) : Severity::error,
                 category != nullptr ? category : "", message});
    }

    static void log_v3(void* self, abi::Status status, abi::Text category, abi::Text text) {
        if (self != nullptr) static_cast<Instance*>(self)->log(status, category, text);
    }

    static void log_v2(void* self, abi::Text /*instance*/, abi::Status status, abi::Text category,
                       abi::Text format, ...) {
        constexpr std::size_t longest = 8192;
        std::array<char, longest> text{};
        std::va_list arguments;
        va_start(arguments, format);
        if (format != nullptr) std::vsnprintf(text.data(), text.size(), format, arguments);
        va_end(arguments);
        log_v3(self, status, category, text.data());
    }

    std::unique_ptr<Unpacked> unpacked_;
    Library library_;
    std::string name_;
    int version_;
    std::function<void(const LogMessage&)> on_log_;
    abi::Free* free_;

    // An FMU may keep pointers to these.
    std::string resources_;
    abi::v2::Callbacks callbacks_{&log_v2, &std::calloc, &std::free, nullptr, this};

    abi::Handle handle_ = nullptr;
    abi::Status worst_ = abi::ok;
    bool running_ = false;
    std::string complaint_;

    Entry<abi::GetState> get_state_{version_ == 2 ? "GetFMUstate" : "GetFMUState"};
    Entry<abi::SetState> set_state_{version_ == 2 ? "SetFMUstate" : "SetFMUState"};
    Entry<abi::Plain> enter_event_mode_{"EnterEventMode"};
    Entry<abi::v2::NewDiscreteStates> new_discrete_states_{"NewDiscreteStates"};
    Entry<abi::v3::UpdateDiscreteStates> update_discrete_states_{"UpdateDiscreteStates"};
};

}  // namespace greybox::fmi::detail
