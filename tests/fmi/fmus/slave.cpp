// An instance's life, variables and saved states.

#include "slave.hpp"

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>

namespace fmus {
namespace {

int live_instances = 0;

std::string next_word(std::string_view& text) {
    const std::string word(text.substr(0, text.find(' ')));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    return word;
}

std::size_t next_number(std::string_view& text) {
    return std::strtoull(next_word(text).c_str(), nullptr, 10);
}

Role role_named(std::string_view name) {
    constexpr std::string_view names[] = {"",          "state",   "approx",    "input",
                                          "parameter", "tunable", "structural"};
    const auto* const found = std::find(std::begin(names), std::end(names), name);
    return found == std::end(names) ? Role::computed : static_cast<Role>(found - names);
}

}  // namespace

Slave* Slave::create(Setup setup) {
    auto* const slave = new Slave(std::move(setup));
    const Setup& given = slave->setup_;
    if (slave->require(slave->parse(), "the token is not this FMU's") ||
        slave->require(!slave->has(given.exchange ? "only_cs" : "only_me"), "no such interface") ||
        slave->require(!given.event_mode || slave->has("events"), "it has no event mode") ||
        slave->require(!slave->has("once") || live_instances == 0, "a second instance") ||
        slave->require(slave->model_->read(slave->state_, given.resources), "no resources")) {
        delete slave;
        return nullptr;
    }
    ++live_instances;
    return slave;
}

void Slave::destroy(Slave* slave) {
    if (slave == nullptr) return;
    slave->admit("FreeInstance", sound | failed);
    slave->require(slave->saved_.empty(), "a state was never freed");
    if (slave->setup_.debug) {
        slave->log(ok, "life", "freed: %d steps, %d restores, %d handles", slave->steps_,
                   slave->restores_, slave->handles_);
    }
    for (const State* state : slave->saved_) delete state;
    --live_instances;
    delete slave;
}

bool Slave::parse() {
    std::string_view text = setup_.token != nullptr ? setup_.token : "";
    model_ = find_model(next_word(text));
    if (model_ == nullptr || static_cast<int>(next_number(text)) != setup_.version) return false;
    flags_ = next_word(text);
    fixed_ = has("fixed");
    internal_ = has("internal");
    setup_.early_return = setup_.early_return && has("early");
    std::size_t length = 0;
    while (!text.empty()) {
        const Variable variable{static_cast<Reference>(next_number(text)), next_word(text),
                                role_named(next_word(text)), next_number(text), next_number(text)};
        const std::string start = next_word(text);
        const Element element{std::strtod(start.c_str(), nullptr), start == "-" ? "" : start};
        variables_.push_back(variable);
        if (variable.role == Role::structural) length = static_cast<std::size_t>(element.number);
        if (variable.slot < state_.v.size()) {
            state_.v[variable.slot] = static_cast<double>(element.number);
        } else if (!text.empty()) {
            state_.cells.resize(variables_.size());
            state_.cells[variable.slot].assign(variable.size != 0 ? variable.size : length,
                                               element);
        }
    }
    return true;
}

bool Slave::has(const char* flag) const {
    return flags_.find(flag) != std::string::npos;
}

void Slave::log(Status status, const char* category, const char* format, ...) const {
    std::array<char, 256> text{};
    std::va_list arguments;
    va_start(arguments, format);
    std::vsnprintf(text.data(), text.size(), format, arguments);
    va_end(arguments);
    setup_.logger(status, category, text.data());
}

Status Slave::require(bool kept, const char* rule) {
    if (kept) return ok;
    log(error, "rule", "%s at %.17g: %s", function_, state_.time, rule);
    if (state_.mode != dead) state_.mode = failed;
    return error;
}

bool Slave::admit(const char* function, unsigned modes) {
    function_ = function;
    for (auto& text : lent_) std::fill(text.begin(), text.end() - 1, '#');
    return require((state_.mode & modes) != 0, state_.mode == dead     ? "called after Fatal"
                                               : state_.mode == failed ? "called after Error"
                                                                       : "wrong mode") == ok;
}

Status Slave::move(const char* function, unsigned from, Mode to) {
    if (!admit(function, from)) return error;
    state_.mode = to;
    if (to == terminated && setup_.debug) log(ok, "life", "terminated");
    return ok;
}

Status Slave::set_up(double start, bool has_stop, double stop) {
    if (!admit("SetupExperiment", instantiated)) return error;
    state_.time = state_.point = start_ = start;
    if (has_stop) stop_ = stop;
    set_up_ = true;
    return require(stop_ >= start, "it stops before it starts");
}

Status Slave::enter_initialization() {
    if (move("EnterInitializationMode", instantiated, initializing)) return error;
    return require(set_up_, "the experiment is not set up");
}

Status Slave::exit_initialization() {
    const bool events = setup_.exchange || setup_.event_mode;
    if (move("ExitInitializationMode", initializing, events ? in_event : stepping)) return error;
    if (!events) model_->update(state_);
    return ok;
}

bool Slave::owns(const void* handle) {
    const bool known = std::find(saved_.begin(), saved_.end(), handle) != saved_.end();
    return require(known, "not a live state of this instance") == ok;
}

Status Slave::save(void** handle) {
    if (!admit("GetFMUState", sound) || require(!has("stateless"), "it cannot")) return error;
    if (*handle == nullptr) {
        *handle = saved_.emplace_back(new State);
        ++handles_;
    }
    if (!owns(*handle)) return error;
    *static_cast<State*>(*handle) = state_;
    return ok;
}

Status Slave::restore(void* handle) {
    if (!admit("SetFMUState", sound | failed) || !owns(handle)) return error;
    const State& saved = *static_cast<const State*>(handle);
    if (require(saved.point >= no_restore_before_, "it was promised no such restore")) return error;
    state_ = saved;
    ++restores_;
    return ok;
}

Status Slave::release(void** handle) {
    if (!admit("FreeFMUState", sound | failed)) return error;
    if (handle == nullptr || *handle == nullptr) return ok;
    if (!owns(*handle)) return error;
    std::erase(saved_, *handle);
    delete static_cast<State*>(*handle);
    *handle = nullptr;
    return ok;
}

const Variable* Slave::find(std::string_view type, Reference reference) {
    for (const Variable& variable : variables_)
        if (variable.reference == reference && variable.type == type) return &variable;
    require(false, "no variable of that type has that reference");
    return nullptr;
}

Status Slave::get(std::string_view type, const Reference* references, std::size_t count,
                  std::size_t values, const Reader& use) {
    if (!admit("Get", (setup_.version == 2 ? initialized : sound) | failed) ||
        require(!state_.set_since_step, "a get after a set, with no step between")) {
        return error;
    }
    model_->evaluate(state_);
    std::size_t done = 0;
    const auto give = [&](const Element& element) {
        if (done < values) use(done, element);
        ++done;
    };
    for (std::size_t i = 0; i < count; ++i) {
        const Variable* const variable = find(type, references[i]);
        if (variable == nullptr) return error;
        if (variable == &variables_.back()) {
            give({state_.time});
        } else if (variable->slot < state_.v.size()) {
            give({state_.v[variable->slot]});
        } else {
            for (const Element& element : state_.cells[variable->slot]) give(element);
        }
    }
    return require(done == values, "the wrong number of values");
}

bool Slave::may_set(const Variable& variable) const {
    const Role role = variable.role;
    switch (state_.mode) {
        case instantiated:
            return role != Role::computed && role != Role::structural &&
                   (role != Role::input || setup_.version == 3);
        case configuring:
            return role == Role::structural;
        case initializing:
            return role != Role::computed && role != Role::structural && role != Role::approx;
        case continuous:
            return role == Role::input && variable.type.starts_with("Float");
        default:
            return role == Role::input || role == Role::tunable;
    }
}

Status Slave::set(std::string_view type, const Reference* references, std::size_t count,
                  std::size_t values, const Writer& make) {
    if (!admit("Set", sound & ~(step_failed | terminated))) return error;
    std::size_t done = 0;
    const auto take = [&] { return done++ < values ? make(done - 1) : Element{}; };
    for (std::size_t i = 0; i < count; ++i) {
        const Variable* const variable = find(type, references[i]);
        if (variable == nullptr || require(may_set(*variable), "it cannot be set in this mode"))
            return error;
        if (variable->slot < state_.v.size()) {
            state_.v[variable->slot] = static_cast<double>(take().number);
            continue;
        }
        std::vector<Element>& cell = state_.cells[variable->slot];
        for (Element& element : cell) element = take();
        if (variable->role != Role::structural) continue;
        for (const Variable& array : variables_) {
            if (array.size == 0)
                state_.cells[array.slot].resize(static_cast<std::size_t>(cell[0].number));
        }
    }
    if (count > 0 && state_.mode == stepping) state_.set_since_step = true;
    if (count > 0) state_.settled = false;
    return require(done == values, "the wrong number of values");
}

const char* Slave::lend(const std::string& text) {
    if (text.empty()) return nullptr;
    return lent_.emplace_back(text.c_str(), text.c_str() + text.size() + 1).data();
}

Status Slave::get_strings(const Reference* references, std::size_t count, const char** values,
                          std::size_t size) {
    return get("String", references, count, size,
               [&](std::size_t i, const Element& element) { values[i] = lend(element.text); });
}

Status Slave::set_strings(const Reference* references, std::size_t count, const char* const* values,
                          std::size_t size) {
    return set("String", references, count, size,
               [&](std::size_t i) { return Element{0, values[i]}; });
}

}  // namespace fmus
