#pragma once

// A model and a box that can be any kind of either. Which they are is learnt when they join.

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include <greybox/proxy/detail/box.hpp>
#include <greybox/remote/detail/model_link.hpp>

namespace greybox::remote::detail {

/// It has the ports of its base, and hides whatever that has of a model's functions.
template <greybox::detail::HasPorts Ports>
class StandInModel : public Ports {
public:
    explicit StandInModel(Ports&& given) : Ports(std::move(given)) {}

    void ports(auto& visit) {
        Ports& own = *this;
        if constexpr (greybox::detail::ListsPorts<Ports>) {
            own.ports(visit);
        } else if constexpr (requires { visit.index; }) {
            greybox::detail::visit_ports(own, visit);
        } else {
            visit.ports = greybox::detail::describe_ports(own);
        }
    }

    [[nodiscard]] bool white() const { return served_->welcome().white; }
    [[nodiscard]] bool feeds_through() const { return served_->welcome().feeds_through; }
    [[nodiscard]] bool finished() const { return served_->status().finished; }
    [[nodiscard]] bool wants_round() const { return served_->status().wants_round; }

    void dependencies(auto& /*depends*/) {}
    Time step(Step step) { return served_->advance(step, port_refs()); }
    void on_event(Time now) { served_->on_event(now, port_refs()); }
    void end_round(Time now) { served_->end_round(now, port_refs()); }
    void feedthrough(Time now) { served_->feedthrough(now, port_refs()); }
    void stop(Time now) { served_->stop(now); }

    [[nodiscard]] ModelLink::Checkpoint save() const { return served_->save(); }
    void save(ModelLink::Checkpoint& checkpoint) const { served_->save(checkpoint); }
    void restore(const ModelLink::Checkpoint& checkpoint) { served_->restore(checkpoint); }

    const PortRefs& port_refs() {
        port_refs_.clear();
        greybox::detail::for_each_port(
            *this, [&](auto& port, std::uint32_t /*index*/) { port_refs_.emplace_back(port); });
        return port_refs_;
    }

    std::unique_ptr<ModelLink> served_;

private:
    PortRefs port_refs_;
};

/// The step control, if there is one, is on the served side.
struct StandInStepping : greybox::detail::PlainStepping {
    template <class Box>
    void restart(Box& box, Time now) {
        box.model.served_->restart(now);
    }
};

/// The scheduler knows a box by its own type, so these functions replace those of its base.
template <greybox::detail::HasPorts Ports>
struct StandInBox
    : greybox::detail::Box<StandInModel<Ports>, greybox::detail::Colour::either, StandInStepping> {
    StandInBox(std::string box_name, Ports&& given, std::unique_ptr<AnyTransport> transport,
               const Options& options)
        : StandInBox::Box(std::move(box_name), StandInModel<Ports>(std::move(given)), never) {
        this->model.served_ = std::make_unique<ModelLink>(std::move(transport), options, *this,
                                                          this->model.port_refs());
    }

    [[nodiscard]] bool is_locator() const { return this->model.served_->welcome().locates; }

    void start(Time now) { this->model.served_->start(now, this->period, this->model.port_refs()); }

    Time plan(Step planned) {
        return this->model.served_->plan(planned, this->period, this->model.port_refs());
    }
};

}  // namespace greybox::remote::detail
