#include <cstdint>
#include <functional>
#include <limits>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <greybox/layer/describe.hpp>
#include <greybox/layer/inference.hpp>
#include <greybox/traffic/micro.hpp>
#include <support/catch.hpp>

#include "table2.hpp"

namespace {

namespace layer = greybox::layer;
using layer::Definition;
using support::contains;
using support::starts_with;
using Texts = std::vector<std::string>;
using Change = std::function<void(Definition&)>;

Definition::Compound compound(std::string name) {
    return {.name = std::move(name), .key = {"id", "string"}};
}

Definition lifts() {
    Definition d{.name = "lifts", .domain = "building", .ndm = compound("car")};
    d.ndm.primitives = {{.name = "load", .type = "double", .gettable = true},
                        {.name = "floor", .type = "int", .observable = true}};
    d.ndm.methods = {{"go", {"int"}}};
    d.ndm.compounds = {compound("door")};
    d.ndm.compounds[0].persistent = true;
    d.ndm.compounds[0].settable = true;
    d.primitives = {{.name = "a.b *", .type = "list_car", .settable = true}};
    d.methods = {{"reset"}};
    return d;
}

Definition changed(const Change& change) {
    Definition definition = lifts();
    change(definition);
    return definition;
}

}  // namespace

TEST_CASE("the vehicle of traffic.micro gives the 29 topics of the paper's Table 2") {
    const Texts topics = layer::topics(layer::definition_of<greybox::traffic::Micro>().ndm);
    CHECK(topics.size() == 29);
    CHECK(std::set(topics.begin(), topics.end()) == paper::table2());
}

TEST_CASE("a layer's topics cover its own elements and nested compounds, with names escaped") {
    CHECK(layer::topics(lifts()) == Texts{"interaction.a%2Eb%20%2A.set", "interaction.reset",
                                          "interaction.car.add", "interaction.car.remove",
                                          "interaction.car.load.get", "provision.car.floor",
                                          "interaction.car.go", "interaction.car.door.set"});
}

TEST_CASE("definition_of gives what the type says") {
    const Definition micro = layer::definition_of<greybox::traffic::Micro>();
    CHECK(micro.domain + '.' + micro.name == "traffic.micro");
    CHECK(micro.ndm.key == Definition::Primitive{"vehicleID", "string"});
    CHECK(micro.ndm.primitives.at(2) ==
          Definition::Primitive{"edge", "string", true, true, true, true});
    CHECK(micro.ndm.primitives.at(4).type == "Vec3");
    CHECK(micro.compounds.at(0).persistent);
    CHECK(micro.compounds.at(0).methods.at(0) == Definition::Method{"openLane", {"int"}});
    CHECK(micro.primitives.at(0).unit == "ms");
    CHECK_NOTHROW(layer::check(micro));
}

TEST_CASE("the check of a definition names the place of a fault") {
    const auto refused = [](const Change& change, const std::string& start) {
        CHECK_THROWS_WITH(layer::check(changed(change)), starts_with(start));
        CHECK_THROWS_AS(layer::cpp_header(changed(change)), greybox::Error);
    };
    refused([](Definition& d) { d.domain = ""; }, "domain: it is empty");
    refused([](Definition& d) { d.version = std::numeric_limits<double>::infinity(); }, "version");
    refused([](Definition& d) { d.ndm.primitives[1].name = "load"; },
            "ndm.primitives[1].name: 'load' is also ndm.primitives[0].name");
    refused([](Definition& d) { d.ndm.primitives[0].name = "id"; },
            "ndm.primitives[0].name: 'id' is also ndm.key.name");
    refused([](Definition& d) { d.ndm.primitives[0].name = "door"; }, "ndm.compounds[0].name");
    refused([](Definition& d) { d.compounds = {compound("car")}; },
            "compounds[0].name: 'car' is also ndm.name");
    refused([](Definition& d) { d.methods.push_back({"reset"}); }, "methods[1].name");
    refused([](Definition& d) { d.ndm.methods[0].name = "add"; },
            "ndm.methods[0].name: the compound has the topic interaction.car.add");
    refused([](Definition& d) { d.ndm.methods[0].input[0] = "void"; }, "ndm.methods[0].input[0]");
    refused([](Definition& d) { d.methods[0].output = "list_void"; }, "methods[0].output: only");
    refused([](Definition& d) { d.primitives[0].type = "list_ca\nr"; },
            "primitives[0].type: 'ca\\x0ar' is no type");
    refused([](Definition& d) { d.primitives[0].type = "map_[]"; }, "primitives[0].type: '' is no");
    refused([](Definition& d) { d.primitives[0].type = "map_[int, integer]"; },
            "primitives[0].type: the map lists 'int' twice");
    refused([](Definition& d) { d.ndm.compounds[0].name = "car"; },
            "primitives[0].type: 'car' is both ndm.name and ndm.compounds[0].name");
    refused([](Definition& d) { d.ndm.compounds[0].primitives = {{"of", "list_car"}}; },
            "ndm: a tuple of 'car' would hold tuples of its own kind");
}

TEST_CASE("types, compounds and tuples may lie 16 deep, and no deeper") {
    const auto lists = [](int n) {
        return changed([n](Definition& d) {
            for (int i = 1; i < n; ++i) d.primitives[0].type.insert(0, "list_");
        });
    };
    const auto nested = [](int n) {
        return changed([n](Definition& d) {
            Definition::Compound* inner = &d.ndm.compounds[0];
            for (int i = 2; i < n; ++i) inner = &inner->compounds.emplace_back(compound("in"));
        });
    };
    const auto chain = [](int n, int step) {
        return changed([=](Definition& d) {
            for (int i = 0; i < n; ++i) {
                auto& link = d.compounds.emplace_back(compound(std::to_string(i)));
                const int next = i + step;
                if (next >= 0 && next < n) link.primitives = {{"next", std::to_string(next)}};
            }
        });
    };
    for (const auto& d : {lists(16), nested(16), chain(16, 1), chain(16, -1)}) {
        CHECK_NOTHROW(layer::check(d));
    }
    for (const auto& d : {lists(17), nested(17), chain(17, 1), chain(17, -1)}) {
        CHECK_THROWS_WITH(layer::check(d), contains("16 deep"));
    }
}

TEST_CASE("a fingerprint changes with what travels, and with nothing else") {
    std::set<std::uint64_t> seen{layer::fingerprint(lifts())};
    for (const Change& change : std::vector<Change>{
             [](Definition& d) { d.name = "lift", d.domain = "buildings"; },
             [](Definition& d) { d.ndm.key.name = "key"; },
             [](Definition& d) { d.ndm.persistent = true; },
             [](Definition& d) { d.ndm.primitives[0].type = "float"; },
             [](Definition& d) { d.ndm.primitives[0].reference = true; },
             [](Definition& d) { std::swap(d.ndm.primitives[0], d.ndm.primitives[1]); },
             [](Definition& d) { d.ndm.methods[0] = {"go", {}, "int"}; },
             [](Definition& d) { d.ndm.compounds[0].settable = false; },
             [](Definition& d) { std::swap(d.ndm.compounds, d.compounds); }}) {
        CHECK(seen.insert(layer::fingerprint(changed(change))).second);
    }
    CHECK(layer::fingerprint(lifts()) == layer::fingerprint(changed([](Definition& d) {
              d.version = 2;
              d.ndm.key.type = "long";
              d.ndm.primitives[1] = {"floor", "Integer", false, false, true, false, "1", "Up."};
          })));
}

TEST_CASE("a fingerprint is FNV-1a of the definition's bytes, on every machine") {
    const auto text = [](char c) { return '\1' + std::string(7, '\0') + c; };
    // The names, then 9 flags and 6 empty lists.
    const std::string bytes = text('d') + text('n') + text('c') + text('k') + std::string(57, '\0');
    std::uint64_t hash = 14695981039346656037U;
    for (const char c : bytes) hash = (hash ^ static_cast<unsigned char>(c)) * 1099511628211U;
    CHECK(layer::fingerprint({"n", "d", 1, {"c", {"k", "string"}}}) == hash);
}

TEST_CASE("a header spells names as C++ does") {
    const std::string header = layer::cpp_header(changed([](Definition& d) {
        for (const char* name : {"vehicleIDs", "HTTPServer", "class", "2nd", "a b", "a.b"}) {
            d.ndm.primitives.push_back({name, "integer"});
        }
    }));
    CHECK_THAT(header, contains("namespace layers::building::lifts {"));
    for (const std::string name :
         {"vehicle_ids", "http_server", "class_", "n2nd", "a_b", "a_b_2"}) {
        CHECK_THAT(header, contains("std::int32_t " + name + "{};"));
    }
}
