#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/fmi/detail/model.hpp>
#include <greybox/fmi/detail/watching.hpp>
#include <greybox/fmi/options.hpp>
#include <greybox/fmi/read_description.hpp>
#include <greybox/proxy/proxy.hpp>

namespace greybox::fmi {
namespace detail {
struct Joiner;
using FmuBox = greybox::detail::Box<FmuModel, greybox::detail::Colour::either, Control>;
}  // namespace detail

/// The proxy of an FMU. Variables go by their names or aliases.
class Fmu : public Proxy<detail::FmuBox> {
public:
    using Proxy::Proxy;

    [[nodiscard]] const Description& description() const { return box().model.setup().description; }
    [[nodiscard]] bool white() const { return box().is_white(); }

    /// The FMU's own time when it started, in seconds.
    [[nodiscard]] double start_time() const { return box().model.setup().origin; }

    [[nodiscard]] const Variable& variable(std::string_view wanted) const {
        return description().variables[index_of(wanted)];
    }

    /// The names of its output ports, in the order of its description.
    [[nodiscard]] std::vector<std::string> outputs() const {
        std::vector<const Variable*> found;
        for (const auto& output : box().model.bound().real_outputs)
            found.push_back(output.variable);
        for (const auto& output : box().model.bound().other_outputs)
            found.push_back(output.variable);
        std::sort(found.begin(), found.end());
        std::vector<std::string> names;
        for (const Variable* one : found) names.push_back(one->name);
        return names;
    }

    /// T is the alternative of `Value` that the variable has.
    template <std::copyable T = double>
    [[nodiscard]] Port<Input<T>, detail::FmuBox> input(std::string_view wanted) const {
        return typed_port<Input<T>>(wanted);
    }

    template <std::copyable T = double>
    [[nodiscard]] Port<Output<T>, detail::FmuBox> output(std::string_view wanted) const {
        return typed_port<Output<T>>(wanted);
    }

    [[nodiscard]] auto crossings(std::string_view watched) const {
        return Proxy::crossings(detail::crossings_port(variable(watched)));
    }
    [[nodiscard]] auto step_control(std::string_view watched) const {
        return Proxy::step_control(detail::crossings_port(variable(watched)));
    }

    /// An input or an output, or any variable of a white box at the end of its last committed step.
    [[nodiscard]] Value get(std::string_view wanted) const {
        const std::size_t index = index_of(wanted);
        const Variable& found = description().variables[index];
        const std::uint32_t number = port_of(found);
        Value value = box().model.setup().blank(index);
        if (number != box().no_port) {
            const void* held = box().driver != nullptr ? box().driver->read(box().place, number)
                                                       : box().model.value_in(number);
            detail::with_active(value,
                                [&]<class T>(T& typed) { typed = *static_cast<const T*>(held); });
            return value;
        }
        if (!white())
            box().fail_here(
                fmt::format("a black box shows only its ports; name '{}' in Options::extra_outputs",
                            found.name));
        if (box().driver != nullptr) box().driver->rewind(box().place);
        named([&] { value = box().model.get(index); });
        return value;
    }

    /// An unconnected input, a tunable parameter, or before the start a parameter or a state. Text
    /// is parsed as the variable's type.
    void set(std::string_view wanted, const Value& given) const {
        const std::size_t index = index_of(wanted);
        const Variable& found = description().variables[index];
        Value value = box().model.setup().blank(index);
        named([&] { detail::about(found, [&] { detail::assign(value, given); }); });
        detail::FmuModel& model = box().model;
        if (found.causality == Causality::input) {
            set_input(number_of(wanted, true), value);
        } else if (found.causality == Causality::structural_parameter ||
                   found.variability == Variability::constant || found.initial != Initial::exact) {
            box().fail_here(
                fmt::format("variable '{}' cannot be set now; if it takes a start value, give that "
                            "in Options::start_values",
                            found.name));
        } else if (!model.started()) {
            named([&] { detail::about(found, [&] { model.set_before_start(index, value); }); });
        } else if (found.variability != Variability::tunable || box().driver == nullptr) {
            box().fail_here(
                fmt::format("variable '{}' can be set only before the start", found.name));
        } else if (box().fixed_step) {
            model.tune({time(), index, value});
        } else {
            box().driver->change_state(box().place, [&] { model.tune({time(), index, value}); });
        }
    }

    // An FMU's state is reached by `get` and `set`.
    void state() const = delete;
    void set_state() const = delete;

private:
    friend detail::Joiner;

    [[nodiscard]] const std::shared_ptr<detail::FmuBox>& shared() const {
        return greybox::detail::HandleAccess::box(static_cast<const Proxy&>(*this));
    }

    [[nodiscard]] detail::FmuBox& box() const { return *shared(); }

    /// Gives an error from `action` the model's name.
    template <class Action>
    void named(Action&& action) const {
        try {
            action();
        } catch (const Error& error) {
            box().fail_here(error.what());
        }
    }

    [[nodiscard]] std::size_t index_of(std::string_view wanted) const {
        std::size_t index = 0;
        named([&] { index = detail::find_variable(description(), wanted); });
        return index;
    }

    [[nodiscard]] std::uint32_t port_of(const Variable& wanted) const {
        for (std::uint32_t i = 0; i < box().model_ports; ++i) {
            if (box().ports[i].name == wanted.name) return i;
        }
        return box().no_port;
    }

    /// As a port handle does it, but with no code for each type of port.
    void set_input(std::uint32_t number, const Value& value) const {
        detail::with_active(value, [&]<class T>(const T& typed) {
            if (greybox::detail::has_nan(typed)) box().fail_at(number, "the host set it to NaN");
            if (box().driver != nullptr) box().driver->write(box().place, number, &typed);
            if (!box().has_run) *static_cast<T*>(box().model.value_in(number)) = typed;
        });
    }

    [[nodiscard]] std::uint32_t number_of(std::string_view wanted, bool is_input) const {
        using greybox::detail::PortKind;
        const Variable& found = variable(wanted);
        const std::uint32_t number = port_of(found);
        if (number != box().no_port &&
            box().ports[number].kind == (is_input ? PortKind::input : PortKind::output))
            return number;
        const bool could = !is_input && found.causality != Causality::input;
        box().fail_here(fmt::format("variable '{}' has the causality {}, and is no {}{}",
                                    found.name, to_string(found.causality),
                                    is_input ? "input" : "output",
                                    could ? "; name it in Options::extra_outputs" : ""));
    }

    template <class P>
    [[nodiscard]] Port<P, detail::FmuBox> typed_port(std::string_view wanted) const {
        const Variable& found = variable(wanted);
        const std::uint32_t number =
            number_of(wanted, greybox::detail::port_kind<P> == greybox::detail::PortKind::input);
        if (*box().ports[number].type != typeid(P)) {
            box().fail_at(number, fmt::format("it is {} {}, whose port has another type than the "
                                              "one asked for; see fmi::Value",
                                              found.dimensions.empty() ? "of type" : "an array of",
                                              to_string(found.type)));
        }
        return {shared(), number};
    }
};

/// Loads an FMU from its file or its unpacked folder, and runs its native code. It is a white box
/// if it can get and set its state and takes steps of any size, and otherwise a black box.
[[nodiscard]] inline Fmu load(std::string name, const std::filesystem::path& file,
                              const Options& options = {}) {
    Description description = read_description(file);
    auto unpacked = std::make_unique<detail::Unpacked>(file);
    try {
        auto setup = std::make_unique<const detail::Setup>(std::move(description), options);
        const Period step = setup->step;
        detail::FmuModel model(std::move(unpacked), std::move(setup), name, options);
        detail::Control control = detail::make_control(model, options);
        auto box = std::make_shared<detail::FmuBox>(std::move(name), std::move(model), step,
                                                    std::move(control));
        box->fixed_step = box->model.setup().fixed_step;
        return Fmu(std::move(box));
    } catch (const Error& error) {
        detail::fail("{}: {}", file.string(), error.what());
    }
}

}  // namespace greybox::fmi
