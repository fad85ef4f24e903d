#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include <greybox/devs/detail/structure.hpp>
#include <greybox/devs/detail/wiring.hpp>
#include <greybox/devs/model.hpp>

namespace greybox::devs {

/// A coupled model that is put together at run time, from models of any types. The references that
/// it gives stay valid when it is moved.
class Network {
public:
    Network() = default;
    Network(Network&&) noexcept = default;
    Network& operator=(Network&&) noexcept = default;
    Network(const Network&) = delete;
    Network& operator=(const Network&) = delete;
    ~Network() = default;

    template <Model M>
    M& add(std::string name, M model) {
        return keep(std::move(name), std::move(model),
                    [](detail::Structure& structure, const detail::Label& label, void* part) {
                        structure.add<true>(label, *static_cast<M*>(part));
                    });
    }

    template <std::move_constructible T>
    In<T>& add_input(std::string name) {
        return keep(std::move(name), In<T>{}, &describe_port<In<T>>);
    }

    template <std::move_constructible T>
    Out<T>& add_output(std::string name) {
        Out<T>& port = keep(std::move(name), Out<T>{}, &describe_port<Out<T>>);
        outputs_.emplace_back([&port] { return detail::make_sink(port); });
        return port;
    }

    /// As `Couplings` does.
    template <class From, class To>
    void connect(const From& from, const To& to) {
        couplings_(from, to);
    }

    /// For classic DEVS. A component's place is the order in which it was added.
    void set_select(std::function<std::size_t(const Imminent&)> select) {
        select_ = std::move(select);
    }

    // What makes it a coupled model

    void couple(Couplings& connect) const { connect.pairs_ = couplings_.pairs_; }

    [[nodiscard]] std::size_t select(const Imminent& imminent) const {
        return select_ ? select_(imminent) : imminent.front();
    }

    void describe(detail::Structure& structure) const {
        for (const Part& part : parts_) part.describe(structure, {part.name}, part.object.get());
    }

    void collect_outputs(std::vector<detail::Sink>& sinks) const {
        for (const auto& make : outputs_) sinks.push_back(make());
    }

private:
    struct Part {
        std::string name;
        std::shared_ptr<void> object;
        detail::Wiring::Describe describe;
    };

    template <class P>
    static void describe_port(detail::Structure& structure, const detail::Label& label,
                              void* port) {
        structure.add_port(label, detail::Access::ref(*static_cast<P*>(port)));
    }

    template <class T>
    T& keep(std::string name, T object, detail::Wiring::Describe describe_part) {
        if (!names_.insert(name).second) {
            detail::fail("a Network already has a component or a port called '{}'", name);
        }
        auto kept = std::make_shared<T>(std::move(object));
        parts_.push_back({std::move(name), kept, describe_part});
        return *kept;
    }

    std::vector<Part> parts_;
    std::unordered_set<std::string> names_;
    std::vector<std::function<detail::Sink()>> outputs_;
    Couplings couplings_;
    std::function<std::size_t(const Imminent&)> select_;
};

}  // namespace greybox::devs
