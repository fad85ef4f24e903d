#include <chrono>
#include <cstddef>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <fuzz/mutations.hpp>
#include <fuzz/table.hpp>
#include <greybox/io/table.hpp>
#include <support/catch.hpp>
#include <support/sanitizer.hpp>
#include <support/shared_data.hpp>

#include "helpers.hpp"

using namespace io_test;
using namespace std::string_view_literals;
using support::contains;

namespace {

std::string utf16(std::u16string_view text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
        bytes += static_cast<char>(big_endian ? unit >> 8U : unit);
        bytes += static_cast<char>(big_endian ? unit : unit >> 8U);
    }
    return bytes;
}

}  // namespace

TEST_CASE("one table reads the same however it was saved") {
    const std::string bytes = GENERATE(
        as<std::string>{}, "time,speed\n0,1.5\n1,-2\n", "time,speed\r\n0,1.5\r\n1,-2",
        "time,speed\r0,1.5\r1,-2\r", "\xEF\xBB\xBFtime,speed\n0,1.5\n1,-2\n\x1A",
        "time;speed\n0;1,5\n1;-2\n", "time\tspeed\n0\t1,5\n1\t-2\n", "time|speed\n0|1.5\n1|-2\n",
        "  time   speed\n  0 \t 1.5 \n  1   -2\n", "time speed\n0 1,5\n1 -2\n",
        "sep=:\ntime:speed\n0:1.5\n1:-2\n", "\"sep=;\"\ntime;speed\n0;1,5\n1;-2\n",
        "\"time\",\"speed\"\n\"0\",\"1,5\"\n\"1\",\"-2\"\n", " TIME , Speed \n 0 , 1.5\n 1 , -2\n",
        "Test run\n\ntime,speed\n0,1.5\n1,-2\n", "Test run,\n,\ntime,speed\n0,1.5\n1,-2\n",
        "Test run, morning\ntime,speed\n0,1.5\n1,-2\n", "Run, 2024\ntime;speed\n0;1,5\n1;-2,0\n",
        "Test run\ntime speed\n0 1.5\n1 -2\n", "car,Golf\nmass,1200\n\ntime,speed\n0,1.5\n1,-2\n",
        "# logger,\"v2\ntime,speed\n0,1.5\n# pause\n1,-2\n", "# time speed\n0 1.5\n1 -2\n",
        "```csv\ntime,speed\n0,1.5\n1,-2\n```\n", "time,speed\ns,km/h\n0,1.5\n1,-2\n",
        "time speed\n---- -----\n0 1.5\n1 -2\n", "\n\ntime,speed\n\n0,1.5\n,\n \n1,-2\n\n",
        "time,speed,\n0,1.5,\n1,-2,\n", "time,speed\n0,1.5,\n1,-2,\n", "time,speed,\n0,1.5\n1,-2\n",
        "time,speed\n0,1.5\xC2\xA0\n1,\xE2\x88\x92"
        "2\n");
    CAPTURE(bytes);
    const auto table = parse(bytes);
    CHECK(table.columns() == 2);
    CHECK(table.numbers("time") == Numbers{0, 1});
    CHECK(table.numbers("speed") == Numbers{1.5, -2});
}

TEST_CASE("text comes out as UTF-8") {
    const bool big_endian = GENERATE(false, true);
    const std::string mark = GENERATE(true, false) ? utf16(u"\uFEFF", big_endian) : "";
    const auto table = parse(mark + utf16(u"°C\tnote\r\n1\t€😀\r\n", big_endian));
    CHECK(table.names() == Texts{"°C", "note"});
    CHECK(table.text(0, 1) == "€😀");
    CHECK(parse("\xFF\xFE\0\0\xE9\0\0\0"sv).names() == Texts{"é"});
    CHECK(parse("H\xF6he,\x80\x9F\n1,2\n").names() == Texts{"Höhe", "€Ÿ"});
    CHECK(parse("Höhe,Größe,\xE9\n1,2,3\n").names() == Texts{"Höhe", "Größe", "é"});
}

TEST_CASE("quotes hold delimiters, quotes and line ends, and lines are still counted") {
    const auto table =
        parse("id,note\r\n1,\"a,b\"\r\n\r\n2,\"two\r\nlines\"\r\n3,\"\"\"\"\n4,5\" nail\n");
    CHECK(table.text(0, 1) == "a,b");
    CHECK(table.text(1, "note") == "two\r\nlines");
    CHECK(table.text(2, 1) == "\"");
    CHECK(table.text(3, 1) == "5\" nail");
    CHECK(table.line(1) == 4);
    CHECK(table.line(2) == 6);
}

TEST_CASE("other delimiters inside text do not mislead") {
    CHECK(parse("id,text\n1,a 2 3 4\n2,b 5 6 7\n3,c 8 9 1\n").names() == Texts{"id", "text"});
    CHECK(parse("id,list\nx,1;2;3\ny,4;5;6\n").text(1, 1) == "4;5;6");
    CHECK(parse("id,\"a;b\nc;d\ne;f\ng;h\"\n").names() == Texts{"id", "a;b\nc;d\ne;f\ng;h"});
    CHECK(parse("0,5;1,5\n1,5;2,5\n").numbers(1) == Numbers{1.5, 2.5});
    CHECK(parse("wind speed\n1\n2\n").numbers("wind speed") == Numbers{1, 2});
    CHECK(parse("name\nAda Lovelace\nAlan Turing\n").text(0, 0) == "Ada Lovelace");
    CHECK(parse("at\n2024-01-01 10:00\n2024-01-01 11:00\n").columns() == 1);
}

TEST_CASE("what is not a row is kept as a note or a unit") {
    const auto table = parse("Run 7\n# raw\nt,v,n\n[s],m/s^2,-\n0,1,2\n");
    CHECK(table.notes() == Texts{"Run 7", "# raw"});
    CHECK(table.units() == Texts{"s", "m/s^2", ""});
    CHECK(table.line(0) == 5);
    CHECK(parse("\"t\",\"v\"\n\"s\",\"mph\"\n0,1\n").units() == Texts{"s", "mph"});
}

TEST_CASE("a bad first row does not pass for a header or for units") {
    for (const char* row : {"zero,slow", "0,slow", "0 s,5 m"}) {
        const auto table = parse(std::string{"t,v\n"} + row + "\n1,2\n2,3\n");
        CHECK(table.rows() == 3);
        CHECK_THROWS_WITH(table.numbers("v"), contains("line 2"));
    }
}

TEST_CASE("a header is optional") {
    const auto table = parse("0,1\n2,3\n");
    CHECK(table.names() == Texts{"", ""});
    CHECK(table.numbers(0) == Numbers{0, 2});
    CHECK_THROWS_WITH(table.column("t"), contains("TableOptions::header"));
    CHECK(parse("2024-01-01,a\n2024-01-02,b\n").rows() == 2);
    CHECK(parse("t,v\n").rows() == 0);
    CHECK(parse("t,1,2\n0,5,6\n").names() == Texts{"t", "1", "2"});
    CHECK(parse(",v\n0,5\n").names() == Texts{"", "v"});
    CHECK(parse("0,1\n2,3\n", {.header = true}).names() == Texts{"0", "1"});
    CHECK(parse("a,b\nc,d\n", {.header = false}).rows() == 2);
    CHECK(parse("car,Golf\nt,v\n0,1\n", {.skip_lines = 1}).numbers("v") == Numbers{1});
}

TEST_CASE("columns are found by name") {
    const auto table = parse("Höhe, Max  Speed ,t,T,x,x\n1,2,3,4,5,6\n");
    CHECK(table.column("HÖHE") == 0);
    CHECK(table.column("max speed") == 1);
    CHECK(table.column("T") == 3);
    CHECK_THROWS_WITH(table.column("x"), contains("more than one column is named \"x\""));
    CHECK_THROWS_WITH(table.column("y"), contains("no column") && contains("\"Höhe\", \"Max"));
    CHECK_THROWS_WITH(table.numbers(6), contains("column 7") && contains("only 6"));
    CHECK_THROWS_WITH(table.line(1), contains("no row at index 1"));
}

TEST_CASE("a broken file is refused with its line and the cause") {
    using Case = std::pair<std::string_view, std::string>;
    const auto [bytes, message] = GENERATE(
        Case{"", "in.csv: the file is empty"}, Case{" \n,,\n# none\n", "empty"},
        Case{"a,b\n1,2\n3\n4,5\n", "in.csv, line 3: the row has 1 cell, but line 1 has 2"},
        Case{"a,b\n1,2,3\n4,5\n6,7\n", "line 2: the row has 3 cells"},
        Case{"a,b,c\n1,2\n3,4\n", "line 1: \"a,b,c\" has 3 cells, but the rows below have 2"},
        Case{"a,b\n0,1,5\n1,2,5\n", "line 1: \"a,b\" has 2 cells, but the rows below have 3"},
        Case{"1,2\n3,4,5\n6,7,8\n", "line 2: the row has 3 cells, but line 1 has 2"},
        Case{"a,b\n1,2\n3,\"x\n4,5\n", "line 3: a quote is opened and never closed"},
        Case{"a,b\n1,2\n3,4\n5,\"x\"y\n", "line 4: text follows a closing quote"},
        Case{"PK\x03\x04rest", ".xlsx"}, Case{"a,b\n1,2\n3,\0\n"sv, "line 3: the byte 0x00"},
        Case{"\xFF\xFEx\0\n\0y"sv, "line 2: the UTF-16 text is damaged"},
        Case{"\xEF\xBB\xBFx\n\xE9\n", "line 2: the file is marked as UTF-8"});
    CHECK_THROWS_WITH(parse(bytes), contains(message) && !contains("\n"));
}

TEST_CASE("paths, sizes and options are checked") {
    const Scratch scratch;
    CHECK_THROWS_WITH(greybox::read_table(scratch.folder), contains("directory"));
    CHECK_THROWS_WITH(greybox::read_table(scratch.file), contains("out.csv: cannot be opened"));
    std::ofstream{scratch.file} << "a\n1\n";
    CHECK(greybox::read_table(scratch.file, {.max_bytes = 4}).source() == scratch.file.string());
    CHECK_THROWS_WITH(greybox::read_table(scratch.file, {.max_bytes = 3}), contains("limit of 3"));
    CHECK_THROWS_WITH(parse("a", {.max_bytes = 2'000'000'000}), contains("max_bytes"));
    CHECK_THROWS_WITH(parse("a", {.decimal_mark = ';'}), contains("decimal_mark"));
    CHECK_THROWS_WITH(parse("a", {.delimiter = '"'}), contains("delimiter"));
}

TEST_CASE("a mutated table is refused in one line, or can be read and written again") {
    fuzz::check_mutations(fuzz::table::target(), support::cases(5000));
}

TEST_CASE("the UDDS cycle has its published length") {
    const auto path = support::shared_file("data/drive-cycles/udds.csv");
    if (!path) return;
    const auto table = greybox::read_table(*path);
    double metres = 0;
    for (const double speed : table.numbers("cycMps")) metres += speed;
    CHECK(table.rows() == 1370);
    CHECK(metres == support::Approx(11990).margin(1));
}

TEST_CASE("the Madrid weather has dates, padded names, gaps and text") {
    const auto path = support::shared_file("data/regression/weather_madrid_LEMD_1997_2015.csv");
    if (!path) return;
    using namespace std::chrono;
    const auto table = greybox::read_table(*path);
    CHECK(table.rows() == 6812);
    CHECK((table.times("CET").back() == sys_days{2015y / December / 31}));
    CHECK(table.numbers("mean humidity").front() == 95);
    CHECK(table.is_numeric("Max Gust SpeedKm/h"));
    CHECK_FALSE(table.is_numeric("Events"));
}
