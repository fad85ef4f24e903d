#pragma once

// Small layers for the bus's tests: parcels that go from depot to depot, the same as bare counts,
// and a map of another domain.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <greybox/core/ports.hpp>
#include <greybox/layer/simulator.hpp>

namespace post {

namespace layer = greybox::layer;
using layer::gettable, layer::observable, layer::settable;

struct Single;
struct Parcel;

struct Item {
    std::string id{};
    double price = 0;

    struct Id : layer::Primitive<&Item::id, "id"> {};
    struct Price : layer::Primitive<&Item::price, "price", gettable | observable> {};
    using About = layer::Compound<Parcel, "item", gettable, Id, Price>;
};

struct Parcel {
    std::string id{};
    std::string depot{};
    double weight = 0;
    std::int32_t hops = 0;
    std::vector<Item> items{};

    struct Id : layer::Primitive<&Parcel::id, "id"> {};
    struct Depot : layer::Primitive<&Parcel::depot, "depot", gettable | layer::reference> {};
    struct Weight : layer::Primitive<&Parcel::weight, "weight", gettable | settable | observable> {
    };
    struct Hops : layer::Primitive<&Parcel::hops, "hops", gettable> {};
    struct Weigh : layer::Method<Parcel, "weigh", double(double)> {};
    using About = layer::Compound<Single, "parcel", gettable | observable, Id, Depot, Weight, Hops,
                                  Weigh, layer::Nested<&Parcel::items>>;
};

struct Single {
    std::int64_t steps = 0;

    struct Steps : layer::Primitive<&Single::steps, "steps", gettable | settable | observable> {};
    using About = layer::Layer<"post", "single", 1.0, Parcel, Steps>;
};

/// A layer whose tuples are a place and a count.
template <layer::detail::Text Domain, layer::detail::Text Name, double Version>
struct Counts {
    struct Heap {
        std::string place{};
        std::int32_t count = 0;

        struct Id : layer::Primitive<&Heap::place, "place"> {};
        using About = layer::Compound<Counts, "heap", gettable, Id>;
    };
    using About = layer::Layer<Domain, Name, Version, Heap>;
};

using Bulk = Counts<"post", "bulk", 1.0>;
using Map = Counts<"map", "dots", 1.0>;

/// Each step takes every parcel on to the next of `round`.
struct Depots {
    using Layer = Single;

    greybox::Input<double> extra{0.0};
    greybox::Output<double> load;
    std::vector<std::string> round{};
    std::string watched{};
    std::shared_ptr<std::vector<double>> seen{};
    layer::Region region{};
    std::vector<Parcel> parcels{};
    std::int64_t steps = 0;

    void assign(const layer::Region& own, layer::Outbox<Single>& outbox) {
        region = own;
        if (seen) outbox.watch<Parcel::Weight>(watched);
        send_strays(outbox);
    }

    void step(greybox::Step /*step*/, layer::Outbox<Single>& outbox) {
        if (steps < INT64_MAX) ++steps;  // The fuzzer sets any number.
        load = *extra;
        for (Parcel& parcel : parcels) {
            load += parcel.weight;
            auto at = std::find(round.begin(), round.end(), parcel.depot);
            if (at == round.end()) continue;
            parcel.depot = ++at == round.end() ? round.front() : *at;
            if (parcel.hops < INT32_MAX) ++parcel.hops;
        }
        send_strays(outbox);
    }

    void send_strays(layer::Outbox<Single>& outbox) {
        std::erase_if(parcels, [&](const Parcel& parcel) {
            if (region.contains(parcel.depot)) return false;
            outbox.send(parcel);
            return true;
        });
    }

    Parcel& find(const std::string& id) {
        for (Parcel& parcel : parcels) {
            if (parcel.id == id) return parcel;
        }
        throw greybox::Error("no such parcel");
    }

    void add(const Parcel& parcel) { parcels.push_back(parcel); }
    void add(const std::string& id, const Item& item) { find(id).items.push_back(item); }
    void remove(layer::Whole<Parcel>, const std::string& id) {
        parcels.erase(parcels.begin() + (&find(id) - parcels.data()));
    }
    Parcel get(layer::Whole<Parcel>, const std::string& id) { return find(id); }
    double get(Item::Price, const std::string& id, const std::string& item) {
        for (const Item& one : find(id).items) {
            if (one.id == item) return one.price;
        }
        throw greybox::Error("no such item");
    }
    [[nodiscard]] std::int64_t get(Single::Steps) const { return steps; }
    void set(Single::Steps, std::int64_t value) { steps = value; }
    void set(Parcel::Weight, const std::string& id, double value) { find(id).weight = value; }
    double call(Parcel::Weigh, const std::string& id, double tare) {
        return find(id).weight - tare;
    }
    void observe(Parcel::Weight, const std::string& /*id*/, double value) const {
        seen->push_back(value);
    }
    [[nodiscard]] bool has(layer::Whole<Parcel>, const std::string& id) const {
        return std::any_of(parcels.begin(), parcels.end(),
                           [&](const Parcel& parcel) { return parcel.id == id; });
    }
    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Parcel>) const {
        std::vector<std::string> keys(parcels.size());
        std::transform(parcels.begin(), parcels.end(), keys.begin(),
                       [](const Parcel& parcel) { return parcel.id; });
        return keys;
    }
};

/// Notes the heaps that it is given, and sends what it adopted on to `next`.
template <class L>
struct Yard {
    using Layer = L;
    using Heap = typename L::Heap;

    std::shared_ptr<std::vector<std::string>> log = std::make_shared<std::vector<std::string>>();
    std::string next{};
    std::int32_t count = 0;

    void step(greybox::Step /*step*/, layer::Outbox<L>& outbox) {
        if (count != 0) outbox.send(Heap{next, count});
        count = 0;
    }
    void adopt(const Heap& heap) {
        count += heap.count;
        log->push_back(fmt::format("{} at {}", heap.count, heap.place));
    }
    void mirror(const std::vector<Heap>& heaps) {
        std::string line;
        for (const Heap& heap : heaps) line += fmt::format("{}:{} ", heap.place, heap.count);
        log->push_back(line);
    }
};

}  // namespace post
