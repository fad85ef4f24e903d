#include <array>
#include <bit>
#include <chrono>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <variant>
#include <vector>

#include <Eigen/Core>

#include <greybox/remote/codec.hpp>
#include <greybox/remote/detail/frame.hpp>
#include <greybox/remote/detail/messages.hpp>

#include "bytes.hpp"
#include "support/catch.hpp"
#include "support/sanitizer.hpp"

namespace gb = greybox;
namespace wire = greybox::remote::detail;
using namespace std::chrono_literals;
using namespace bytes;
using gb::remote::decode;
using gb::remote::encode;
using support::contains;

enum class Gear : std::int16_t { reverse = -1, first = 1 };

struct Everything {
    bool flag = false;
    Gear gear = Gear::first;
    float ratio = 0;
    gb::Time time{};
    std::string text{};
    std::vector<double> reals{};
    std::vector<bool> flags{};
    std::array<std::uint8_t, 2> pair{};
    std::int32_t raw[2]{};
    std::optional<Percent> share{};
    std::map<std::string, std::vector<std::string>> routes{};
    std::variant<std::monostate, std::int64_t> choice{};
    std::tuple<char, std::uint16_t> tuple{};

    friend bool operator==(const Everything&, const Everything&) = default;
};

Everything everything() {
    return {true,         Gear::reverse, 1.5F,           gb::Time::from_ticks(258),
            {"a\0b", 3},  {-2.0},        {true, false},  {7, 8},
            {-1, 2},      Percent(50),   {{"k", {"x"}}}, std::int64_t{-2},
            {'A', 0x0102}};
}

// These samples of wire format 1 follow docs/wire-format.md, and the checksum is zlib's. They
// change only with the format's version.
const std::string everything_1 = from_hex(
    "01 ffff 0000c03f 0201000000000000 03000000 610062 01000000 00000000000000c0 02000000 0100 0708"
    "ffffffff 02000000 01 32 01000000 01000000 6b 01000000 01000000 78 01000000 feffffffffffffff"
    "41 0201");
const std::string request_1 =
    from_hex("01000000 01 0500000000000000 0700000000000000 03000000 02000000 6869");
const std::string hello_1 = from_hex(
    "00ca9a3b00000000 00000000 0000000000000000 00000000 01000000 01000000 78 02 03000000 663634");
const std::string frame_1 =
    from_hex("4742 01 04 0100000000000000 0200000000000000 0300000000000000 6869 473519ed");

TEST_CASE("wire format 1 stays as it is") {
    CHECK(encode(everything()) == everything_1);
    CHECK(decode<Everything>(everything_1) == everything());
    CHECK(wire::signature<Everything>() ==
          "(flag:bool,gear:i16,ratio:f32,time:time,text:str,reals:[f64],flags:[bool],pair:[u8;2],"
          "raw:[i32;2],share:u8?,routes:{str:[str]},choice:<()|i64>,tuple:(u8,u16))");

    const gb::Step step{gb::Time::from_ticks(5), gb::Time::from_ticks(7)};
    CHECK(encode(std::vector<wire::Command>{{wire::Verb::advance, step, 3, "hi"}}) == request_1);
    CHECK(wire::decode_request(request_1).at(0).step == step);
    CHECK(wire::decode_hello(hello_1).items.at(0) ==
          wire::Item{"x", wire::PortKind::output, "f64"});

    std::string frame;
    wire::encode_frame(frame, {wire::Signal::last, 1, 2, 3, "hi"});
    CHECK(frame == frame_1);
    CHECK(wire::decode_frame(frame_1).payload == "hi");
    CHECK(wire::crc32("123456789") == 0xCBF43926U);  // the published check value
}

TEST_CASE("reals keep their bits") {
    for (const std::uint64_t bits : {0x8000000000000000U, 0x7FF8000000000123U, std::uint64_t{1}}) {
        const double value = decode<double>(encode(std::bit_cast<double>(bits)));
        CHECK(std::bit_cast<std::uint64_t>(value) == bits);
    }
    CHECK(decode<gb::Time>(encode(gb::never)) == gb::never);
}

TEST_CASE("a matrix goes by its shape, column by column") {
    Eigen::Matrix<std::uint8_t, 2, 3, Eigen::RowMajor> rows;
    rows << 1, 2, 3, 4, 5, 6;
    const std::string sent = encode(rows);
    CHECK(sent == from_hex("02000000 03000000 010402050306"));
    using Any = Eigen::Matrix<std::uint8_t, Eigen::Dynamic, Eigen::Dynamic>;
    CHECK(decode<Any>(sent)(1, 0) == 4);
    CHECK(decode<Any>(encode(Any(0, 5))).cols() == 5);
    CHECK(wire::signature<Eigen::VectorXd>() == "[f64;*x1]");
    CHECK_THROWS_WITH(decode<Eigen::Vector2d>(sent), contains("another shape"));
    CHECK_THROWS_WITH(decode<Any>(from_hex("ffffffff ffffffff 00")), contains("ends too early"));
}

TEST_CASE("bytes that are no value of the type are an error") {
    CHECK_THROWS_WITH(decode<bool>("\2"), contains("neither 0 nor 1"));
    CHECK_THROWS_WITH(decode<std::uint8_t>("ab"), contains("goes on after its end"));
    CHECK_THROWS_WITH(decode<std::vector<double>>(from_hex("ffffffff 00")), contains("too early"));
    CHECK_THROWS_WITH(decode<gb::Time>(from_hex("0000000000000080")), contains("out of range"));
    CHECK_THROWS_WITH((decode<std::map<char, bool>>(from_hex("02000000 6100 6101"))),
                      contains("a key twice"));
    CHECK_THROWS_WITH(decode<Percent>("\x65"), contains("above 100"));
    for (std::size_t size = 0; size < everything_1.size(); ++size) {
        CHECK_THROWS_AS(decode<Everything>(everything_1.substr(0, size)), gb::Error);
    }
}

TEST_CASE("damaged bytes are refused, or are exactly the encoding of what is read") {
    const unsigned cases = support::cases(5000);
    const auto again = [](const auto& value, const std::string& bytes) {
        if (encode(value) != bytes) FAIL("two encodings of one value");
    };
    for (const unsigned refused : {
             refusals(request_1, cases, [&](auto& b) { again(wire::decode_request(b), b); }),
             refusals(hello_1, cases, [&](auto& b) { again(wire::decode_hello(b), b); }),
             refusals(everything_1, cases, [&](auto& b) { again(decode<Everything>(b), b); }),
             refusals(std::string("\0ok", 3), cases, [](auto& b) { wire::decode_reply(b); }),
         }) {
        CHECK(refused > cases / 10);
        CHECK(refused < cases);
    }
    CHECK(refusals(frame_1, cases, [](auto& b) { wire::decode_frame(b); }) == cases);
}
