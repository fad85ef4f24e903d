#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

#include <greybox/json/value.hpp>
#include <greybox/traffic/micro.hpp>
#include <support/catch.hpp>

namespace {

namespace json = greybox::json;
using greybox::traffic::Vehicle;
using support::contains;
using support::starts_with;

}  // namespace

TEST_CASE("a tuple is an object with the names of its definition") {
    const Vehicle car{.id = "a\"b", .lane = 2, .position = {1, 2, 0.1}, .route = {"x", "y"}};
    const std::string text =
        R"({"vehicleID":"a\"b","acceleration":0.0,"angle":0.0,"edge":"","lane":2,)"
        R"("position":[1.0,2.0,0.1],"positionEdge":0.0,"route":["x","y"],"slope":0.0,)"
        R"("speed":0.0,"type":""})";
    CHECK(json::format_value(car) == text);
    CHECK(json::parse_value<Vehicle>(text) == car);

    const auto refused = [&](const std::string& from, const char* to, const std::string& start) {
        std::string wrong = text;
        wrong.replace(wrong.find(from), from.size(), to);
        CHECK_THROWS_WITH(json::parse_value<Vehicle>(wrong), starts_with("message: " + start));
    };
    refused(":2,", ":2.5,", "lane: expected an integer of 32 bits");
    refused(":2,", ":2147483648,", "lane: expected an integer of 32 bits");
    refused(",0.1]", "]", "position: expected 3 items, but found 2");
    refused("\"y\"", "7", "route[1]: expected text");
    refused("slope", "grade", "grade: this key is unknown");
    refused("\"slope\":0.0,", "", "slope: this key is missing");
}

TEST_CASE("numbers come back exactly, or are refused") {
    using Numbers = std::tuple<std::int64_t, std::int64_t, double, double, float>;
    using Long = std::numeric_limits<std::int64_t>;
    const Numbers numbers{Long::min(), Long::max(), 5e-324, 1.0 / 3,
                          std::numeric_limits<float>::max()};
    CHECK(json::parse_value<Numbers>(json::format_value(numbers)) == numbers);
    CHECK(json::parse_value<std::int32_t>("2.0") == 2);
    for (const char* text : {"9223372036854775808", "-9223372036854775809", "true"}) {
        CHECK_THROWS_WITH(json::parse_value<std::int64_t>(text), contains("of 64 bits"));
    }
    CHECK_THROWS_WITH(json::parse_value<float>("1e39"), contains("fits a float"));
    const Vehicle lost{.position = {0, std::numeric_limits<double>::infinity(), 0}};
    CHECK_THROWS_WITH(json::format_value(lost), "position[1]: JSON has no number inf");
}

TEST_CASE("each value of a map keeps its type") {
    using Map = std::map<std::string, std::variant<bool, double, std::int32_t, std::vector<bool>>>;
    const Map map{{"a", true}, {"b", 1.0}, {"c", 1}, {"d", std::vector{true, false}}};
    CHECK(json::format_value(map) == R"({"a":true,"b":1.0,"c":1,"d":[true,false]})");
    CHECK((json::parse_value<Map>(json::format_value(map)) == map));
    CHECK((json::parse_value<Map>(R"({"big":5000000000})") == Map{{"big", 5e9}}));
    CHECK_THROWS_WITH(json::parse_value<Map>(R"({"a":"x"})"), starts_with("message: a: expected"));
}
