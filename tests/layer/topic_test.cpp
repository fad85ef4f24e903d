#include <set>
#include <string>

#include <greybox/layer/topic.hpp>

#include "support/catch.hpp"

namespace layer = greybox::layer;

TEST_CASE("wildcards stand for one token, or for the rest") {
    CHECK(greybox::remote::matches("a.b", "a.b"));
    CHECK(greybox::remote::matches("a.*.c", "a.b.c"));
    CHECK(greybox::remote::matches("a.>", "a.b.c"));
    CHECK(greybox::remote::matches(">", "a"));
    CHECK_FALSE(greybox::remote::matches("a.>", "a"));
    CHECK_FALSE(greybox::remote::matches("a.*", "a.b.c"));
    CHECK_FALSE(greybox::remote::matches("a.b.c", "a.b"));
    CHECK_FALSE(greybox::remote::matches("a.b", "a.bc"));
}

TEST_CASE("any text is one token, and comes back") {
    CHECK(layer::escape("car 1.*>") == "car%201%2E%2A%3E");
    const std::string letters("a.*> %2E\0\n\xff", 11);
    std::set<std::string> texts{""};
    for (int length = 0; length < 3; ++length) {
        for (const std::string& text : std::set(texts)) {
            for (const char letter : letters) texts.insert(text + letter);
        }
    }
    for (const std::string& text : texts) {
        const std::string token = layer::escape(text);
        REQUIRE(layer::unescape(token) == text);
        REQUIRE(greybox::remote::matches("x.*.y", "x." + token + ".y"));
        REQUIRE_FALSE(greybox::remote::matches("x." + token, "x.other"));
    }
}

TEST_CASE("what no text escapes to is refused") {
    for (const char* token : {"", "a b", "%2", "%zz", "%2e", "%41", "a%"}) {
        CHECK_THROWS_WITH(layer::unescape(token), support::contains("is not a token"));
    }
}
