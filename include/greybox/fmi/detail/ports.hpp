#pragma once

// The ports of an FMU. Real scalars are most of them, and go in one call. The rest go one by one.

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <greybox/core/ports.hpp>
#include <greybox/fmi/detail/access.hpp>
#include <greybox/fmi/detail/setup.hpp>

namespace greybox::fmi::detail {

template <template <class> class P, class V>
struct PortsOf;
template <template <class> class P, class... Ts>
struct PortsOf<P, std::variant<Ts...>> {
    using type = std::variant<P<Ts>...>;
};

// The constraints of the port templates do not fit a plain template parameter.
template <class T>
using InputOf = Input<T>;
template <class T>
using OutputOf = Output<T>;

template <class P>
struct Bound {
    P port;
    const Variable* variable;
};

class Ports {
public:
    using AnyInput = PortsOf<InputOf, Value>::type;
    using AnyOutput = PortsOf<OutputOf, Value>::type;

    Ports(const Setup& setup, const std::vector<std::string>& extra_outputs) {
        const std::vector<Variable>& variables = setup.description.variables;
        std::vector<bool> shown(variables.size(), false);
        for (const std::string& name : extra_outputs)
            shown[find_variable(setup.description, name)] = true;
        for (std::size_t i = 0; i < variables.size(); ++i) {
            const Variable& variable = variables[i];
            if (variable.type == Type::clock || variable.clocked) {
                if (shown[i])
                    fail("variable '{}' has a value only when a clock ticks", variable.name);
            } else if (variable.causality == Causality::input) {
                add_input(variable, setup.start_value(i));
            } else if (variable.causality == Causality::output || shown[i]) {
                add_output(variable, setup.blank(i));
            }
        }
    }

    template <class Visit>
    [[gnu::always_inline]] void visit_all(Visit& visit) {
        for (auto& [port, variable] : real_inputs) visit(variable->name, port);
        for (auto& [port, variable] : real_outputs) visit(variable->name, port);
        if (has_others_) [[unlikely]] {
            visit_others(visit);
        }
    }

    [[nodiscard]] bool all_real() const { return !has_others_; }

    /// The value in the port with this number, of the port's own type.
    [[nodiscard]] void* value_in(std::size_t number) {
        using greybox::detail::PortAccess;
        if (number < real_inputs.size()) return &PortAccess::value(real_inputs[number].port);
        number -= real_inputs.size();
        if (number < real_outputs.size()) return &*real_outputs[number].port;
        number -= real_outputs.size();
        void* value = nullptr;
        const auto find = [&](auto& port) { value = &PortAccess::value(port); };
        if (number < other_inputs.size()) {
            with_active(other_inputs[number].port, find);
        } else {
            with_active(other_outputs[number - other_inputs.size()].port, find);
        }
        return value;
    }

    /// Has `pull` read a real variable too, and gives its place in `reals`.
    std::size_t also_pull(const Variable& variable) {
        output_references_.push_back(variable.value_reference);
        reals.push_back(0);
        return reals.size() - 1;
    }

    [[gnu::always_inline]] void push_reals(Instance& instance, Access& access) {
        if (real_inputs.empty()) return;
        double* value = input_values_.data();
        for (const auto& input : real_inputs) *value++ = *input.port;
        access.reals.set(instance, input_references_, input_values_.data(),
                         input_references_.size());
    }

    /// Whether one of the other inputs differs from what the FMU was last given.
    [[nodiscard]] bool others_changed(bool discrete) const {
        for (std::size_t i = 0; i < other_inputs.size(); ++i) {
            if (is_discrete(i) == discrete && changed(i)) return true;
        }
        return false;
    }

    void push_others(Access& access, bool discrete, bool all) {
        for (std::size_t i = 0; i < other_inputs.size(); ++i) {
            if (is_discrete(i) != discrete || !(all || changed(i))) continue;
            const Variable& variable = *other_inputs[i].variable;
            with_active(other_inputs[i].port, [&]<class T>(const Input<T>& port) {
                T& last = std::get<T>(sent[i]);
                if (elements(*port).size() != elements(last).size()) {
                    fail("input '{}' has {} elements, but is given {}", variable.name,
                         elements(last).size(), elements(*port).size());
                }
                last = *port;
            });
            about(variable, [&] { access.set(variable, sent[i]); });
        }
    }

    [[gnu::always_inline]] void pull(Instance& instance, Access& access) {
        if (!reals.empty()) {
            access.reals.get(instance, output_references_, reals.data(), output_references_.size());
            const double* value = reals.data();
            for (auto& output : real_outputs) output.port = *value++;
        }
        if (has_others_) [[unlikely]] {
            pull_others(access);
        }
    }

    std::vector<Bound<Input<double>>> real_inputs;  // continuous ones
    std::vector<Bound<Output<double>>> real_outputs;
    std::vector<Bound<AnyInput>> other_inputs;
    std::vector<Bound<AnyOutput>> other_outputs;
    std::vector<double> reals;  // as last pulled
    std::vector<Value> sent;    // to the other inputs

private:
    [[nodiscard]] bool is_discrete(std::size_t i) const {
        return other_inputs[i].variable->variability != Variability::continuous;
    }

    [[nodiscard]] bool changed(std::size_t i) const {
        bool differs = false;
        with_active(other_inputs[i].port, [&]<class T>(const Input<T>& port) {
            differs = *port != std::get<T>(sent[i]);
        });
        return differs;
    }

    void add_input(const Variable& variable, const Value& start) {
        if (is_real(variable) && variable.variability == Variability::continuous) {
            real_inputs.push_back({std::get<double>(start), &variable});
            input_references_.push_back(variable.value_reference);
            input_values_.push_back(0);
            return;
        }
        with_active(start, [&]<class T>(const T& value) {
            other_inputs.push_back({AnyInput(std::in_place_type<Input<T>>, value), &variable});
        });
        sent.push_back(start);
        has_others_ = true;
    }

    void add_output(const Variable& variable, const Value& blank) {
        if (is_real(variable)) {
            real_outputs.push_back({{}, &variable});
            also_pull(variable);
            return;
        }
        with_active(blank, [&]<class T>(const T& value) {
            other_outputs.push_back({AnyOutput(std::in_place_type<Output<T>>, value), &variable});
        });
        has_others_ = true;
    }

    template <class Visit>
    [[gnu::noinline]] void visit_others(Visit& visit) {
        for (auto& input : other_inputs)
            with_active(input.port, [&](auto& port) { visit(input.variable->name, port); });
        for (auto& output : other_outputs)
            with_active(output.port, [&](auto& port) { visit(output.variable->name, port); });
    }

    [[gnu::noinline]] void pull_others(Access& access) {
        for (auto& output : other_outputs)
            with_active(output.port, [&](auto& port) { access.get(*output.variable, *port); });
    }

    bool has_others_ = false;
    std::vector<abi::Reference> input_references_, output_references_;
    std::vector<double> input_values_;
};

}  // namespace greybox::fmi::detail
