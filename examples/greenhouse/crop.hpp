#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include <greybox/core/ports.hpp>
#include <greybox/layer/bus.hpp>

namespace greenhouse {

namespace layer = greybox::layer;

// The layer: all that the grower knows of any crop simulator.

struct Crop;

struct Bed {
    std::string id{};
    double cover = 0;

    struct Id : layer::Primitive<&Bed::id, "bedID"> {};
    struct Cover : layer::Primitive<&Bed::cover, "cover", layer::gettable | layer::settable> {};
    using About = layer::Compound<Crop, "bed", layer::gettable | layer::persistent, Id, Cover>;
};

struct Crop {
    using About = layer::Layer<"farming", "crop", 1.0, Bed>;
};

/// One simulator of the layer. Leaves spread logistically with the degree-days above 4 °C.
struct Lettuce {
    using Layer = Crop;

    std::map<std::string, double> covers;  // by bed; the beds are of one size
    greybox::Input<double> air{};          // °C
    greybox::Output<double> leaves{};      // the mean cover

    void start(greybox::Time /*now*/) { grow(0); }

    void step(greybox::Step step, layer::Outbox<Crop>& /*outbox*/) {
        grow(std::max(air - 4, 0.0) * step.seconds() / 86400);
    }

    void grow(double degree_days) {
        leaves = 0;
        for (auto& [id, cover] : covers) {
            cover /= cover + (1 - cover) * std::exp(-0.015 * degree_days);
            leaves += cover / static_cast<double>(covers.size());
        }
    }

    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Bed>) const {
        std::vector<std::string> all;
        for (const auto& bed : covers) all.push_back(bed.first);
        return all;
    }

    [[nodiscard]] Bed get(layer::Whole<Bed>, const std::string& id) const {
        return {id, covers.at(id)};
    }

    void set(Bed::Cover, const std::string& id, double cover) { covers.at(id) = cover; }
};

}  // namespace greenhouse
