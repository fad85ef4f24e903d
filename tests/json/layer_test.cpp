#include <cstddef>
#include <filesystem>
#include <fstream>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include <fuzz/layer.hpp>
#include <fuzz/mutations.hpp>
#include <greybox/core/random.hpp>
#include <greybox/json/layer.hpp>
#include <greybox/json/schema.hpp>
#include <greybox/layer/inference.hpp>
#include <support/catch.hpp>
#include <support/sanitizer.hpp>
#include <support/shared_data.hpp>

#include "../io/helpers.hpp"
#include "../layer/table2.hpp"

namespace {

namespace json = greybox::json;
namespace layer = greybox::layer;
using layer::Definition;
using support::contains;
using support::starts_with;

const std::string sample = R"({"name": "lifts", "domain": "building", "version": 1.5,
"ndm": {"name": "car", "isGettable": true, "isSettable": false, "isObservable": true,
  "isPersistent": false,
  "key": {"name": "id", "type": "string",
          "isGettable": false, "isSettable": false, "isObservable": false},
  "primitives": [{"name": "tilt", "type": "vec2", "unit": "°", "isReferenceRelated": true,
                  "isGettable": true, "isSettable": true, "isObservable": false}]},
"methods": [{"name": "go", "input": ["integer", "car"], "output": "void", "description": "Up."}]})";

std::string replaced(std::string_view from, std::string_view to) {
    std::string text = sample;
    return text.replace(text.find(from), from.size(), to);
}

/// Makes definitions that pass the check, of awkward text.
class Maker {
public:
    explicit Maker(unsigned seed) : random_(seed) {}

    std::size_t below(std::size_t n) { return random_() % n; }

    Definition definition() {
        Definition d{name(), name(), static_cast<double>(below(4000)) / 20 - 3, compound(2)};
        fill(d, 2);
        return d;
    }

private:
    bool coin() { return below(2) == 0; }

    std::string text() {
        const std::string_view pieces[] = {"a", "B", ".", "\"", "\\", "\n", "é", "😀", {"\0", 1}};
        std::string result;
        for (std::size_t n = below(4); n > 0; --n) result += pieces[below(std::size(pieces))];
        return result;
    }

    std::string name() { return text() + '#' + std::to_string(++names_); }

    std::string type() {
        const char* simple[] = {"int", "Integer", "long", "vec3", "boolean", "float", "string"};
        if (below(5) == 0) return "list_" + type();
        if (below(9) == 0) return "map_[double, " + type() + ']';
        if (!finished_.empty() && below(9) == 0) return finished_[below(finished_.size())];
        return simple[below(std::size(simple))];
    }

    Definition::Primitive primitive() {
        return {name(), type(), coin(), coin(), coin(), coin(), text(), text()};
    }

    Definition::Compound compound(int depth) {
        Definition::Compound c{name(), primitive(), coin(), coin(), coin(), coin(), coin()};
        fill(c, depth - 1);
        finished_.push_back(c.name);
        return c;
    }

    template <class Scope>
    void fill(Scope& scope, int depth) {
        for (auto n = below(3); n > 0; --n) scope.primitives.push_back(primitive());
        if (coin()) scope.methods.push_back({name(), {type()}, coin() ? "void" : type(), text()});
        if (depth > 0 && coin()) scope.compounds.push_back(compound(depth));
    }

    greybox::Random random_;
    int names_ = 0;
    std::vector<std::string> finished_;
};

}  // namespace

TEST_CASE("the vehicle of the authors' micro.json gives the 29 topics of their Table 2") {
    const auto file = support::shared_file("data/layers/micro.json");
    if (!file) return;
    const auto topics = layer::topics(json::read_layer(*file).ndm);
    CHECK(topics.size() == 29);
    CHECK(std::set(topics.begin(), topics.end()) == paper::table2());
}

TEST_CASE("each of the authors' layers is written as it was read") {
    const auto folder = support::shared_file("data/layers");
    if (!folder) return;
    const io_test::Scratch scratch;
    for (const char* name : {"micro.json", "meso.json", "macro.json", "802.11p_PHY.json"}) {
        const Definition definition = json::read_layer(*folder / name);
        json::write_layer(scratch.file, definition);
        CHECK(json::read_layer(scratch.file) == definition);
        const auto original = greybox::detail::io::read_bytes(*folder / name, 1U << 20U);
        CHECK((nlohmann::json::parse(scratch.bytes()) == nlohmann::json::parse(original)));
    }
}

TEST_CASE("every key of a document reaches its field") {
    Definition expected{"lifts", "building", 1.5, {"car", {"id", "string"}, true, false, true}};
    expected.ndm.primitives = {{"tilt", "vec2", true, true, false, true, "°"}};
    expected.methods = {{"go", {"integer", "car"}, "void", "Up."}};
    CHECK(json::parse_layer(sample) == expected);
    CHECK(json::parse_layer(replaced("{", R"({"$schema": "layer.json", )")) == expected);
}

TEST_CASE("an error in a document has its path") {
    const auto refused = [](const std::string& text, const std::string& start) {
        CHECK_THROWS_WITH(json::parse_layer(text, "a.json"), starts_with("a.json: " + start));
    };
    refused(replaced("\"unit\"", "\"units\""), "ndm.primitives[0].units: this key is unknown");
    refused(replaced("\"unit\"", R"("a.\n")"), "ndm.primitives[0]['a.\\x0a']: this key is unknown");
    refused(replaced("\"unit\"", "\"type\""), "ndm.primitives[0].type: this key is given twice");
    refused(replaced(R"("isPersistent": false,)", ""), "ndm.isPersistent: this key is missing");
    refused(replaced("1.5", "\"1.5\""), "version: expected a number, but found the text '1.5'");
    refused(replaced("true", "1"), "ndm.isGettable: expected true or false, but found the number");
    refused(replaced("\"car\"]", "null]"), "methods[0].input[1]: expected text in quotes");
    refused(replaced("\"car\"]", R"({"a": 1, "a": 1}])"), "methods[0].input[1].a: this key is giv");
    refused(replaced("vec2", "vec5"), "ndm.primitives[0].type: 'vec5' is no type");
    refused(replaced("false},", "false,},"), "line 5: this is not JSON");
    refused(replaced("1.5", "1e999"), "line 1: this is not JSON: a number is out of range");
    refused(sample + '\0' + sample, "this is binary data");
    refused("[]", "the top level: expected an object, but found an array");
    refused(" \n", "it is empty");
    refused(std::string(1'000'000, '['), "[0][0][0][0][0][0]...: values may lie at most");
    refused(std::string((16U << 20U) + 1, ' '), "it is over 16 MiB");
    CHECK_THROWS_WITH(json::read_layer("no/such.json"), starts_with("no/such.json: cannot be op"));
}

TEST_CASE("a document may be saved in any usual encoding") {
    const std::string latin = replaced("°", "\xB0");
    std::string utf16 = "\xFF\xFE";
    std::string windows = "\xEF\xBB\xBF";
    for (const char c : latin) utf16 += {c, '\0'};
    for (const char c : sample) windows += c == '\n' ? "\r\n" : std::string{c};
    for (const std::string& bytes : {latin, utf16, utf16.substr(2), windows}) {
        CHECK(json::parse_layer(bytes) == json::parse_layer(sample));
    }
}

TEST_CASE("a definition that cannot be saved leaves the old file") {
    const io_test::Scratch scratch;
    Definition definition = json::parse_layer(sample);
    json::write_layer(scratch.file, definition);
    const std::string before = scratch.bytes();
    CHECK_THROWS_WITH(json::write_layer(scratch.folder / "no/such.json", definition),
                      contains("cannot be written"));
    definition.methods[0].description = "caf\xE9";
    CHECK_THROWS_WITH(json::write_layer(scratch.file, definition), contains("begins 'caf' is not"));
    definition.name = "";
    CHECK_THROWS_WITH(json::write_layer(scratch.file, definition), starts_with("name: "));
    CHECK(scratch.bytes() == before);
}

TEST_CASE("a random definition survives, and a mutated one is read or refused in one line") {
    fuzz::Target target = fuzz::layer::target();
    for (unsigned seed = 0; seed < support::cases(200); ++seed) {
        CAPTURE(seed);
        const Definition definition = Maker{seed}.definition();
        const std::string text = json::format_layer(definition);
        REQUIRE(json::parse_layer(text) == definition);
        if (seed % 10 == 0) target.samples.push_back(text);
    }
    fuzz::check_mutations(target, 2000);
}
