#include <sys/resource.h>

#include <bit>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include <greybox/io/csv_writer.hpp>
#include <greybox/io/table.hpp>
#include <support/allocations.hpp>
#include <support/catch.hpp>

#include "helpers.hpp"

using namespace io_test;
using namespace std::chrono_literals;
using greybox::CsvWriter;
using greybox::Time;
using support::contains;

namespace {

/// Makes writes fail part-way, as they do on a disk that fills up.
class FileSizeLimit {
public:
    explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
        getrlimit(RLIMIT_FSIZE, &before_);
        const rlimit limit{bytes, before_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &limit);
    }
    FileSizeLimit(const FileSizeLimit&) = delete;
    FileSizeLimit& operator=(const FileSizeLimit&) = delete;
    ~FileSizeLimit() {
        setrlimit(RLIMIT_FSIZE, &before_);
        std::signal(SIGXFSZ, handler_);
    }

private:
    void (*handler_)(int);
    rlimit before_{};
};

}  // namespace

TEST_CASE("each kind of cell has its spelling") {
    const Scratch scratch;
    CsvWriter writer{scratch.file, {"a", "b c", "=d"}};
    writer.row(0.1, 0.5F, -1e300);
    writer.row(std::numeric_limits<std::int64_t>::min(), std::uint8_t{200}, true);
    writer.row(Time{300ms}, -1ns, greybox::never);
    writer.row(Time::from_ticks(9'000'000'000'000'000'001), 2min, Time{});
    writer.row("say \"hi\"", std::string{"@SUM(A1)"}, "-1");
    for (int i = 0; i < 3; ++i) writer.empty_cell();
    writer.end_row();
    writer.close();
    CHECK(scratch.bytes() == R"csv(a,"b c","'=d"
0.1,0.5,-1e+300
-9223372036854775808,200,1
0.3,-0.000000001,inf
9000000000.000000001,120,0
"say ""hi""","'@SUM(A1)","'-1"
,,""
)csv");
    CHECK(greybox::read_table(scratch.file).rows() == 6);
}

TEST_CASE("numbers come back bit for bit") {
    using Limits = std::numeric_limits<double>;
    Numbers numbers{1.234,
                    -0.0,
                    Limits::denorm_min(),
                    Limits::max(),
                    -Limits::infinity(),
                    Limits::quiet_NaN(),
                    -Limits::quiet_NaN()};
    std::mt19937_64 random{2};
    while (numbers.size() < 10'000) {
        const auto number = std::bit_cast<double>(random());
        if (!std::isnan(number)) numbers.push_back(number);
    }
    const Scratch scratch;
    CsvWriter writer{scratch.file, {"x", "single"}};
    for (const double number : numbers) writer.row(number, 0.1F);
    writer.close();
    const auto table = greybox::read_table(scratch.file);
    const Numbers back = table.numbers("x");
    REQUIRE(back.size() == numbers.size());
    for (std::size_t i = 0; i < back.size(); ++i) {
        REQUIRE(std::bit_cast<std::uint64_t>(back[i]) == std::bit_cast<std::uint64_t>(numbers[i]));
    }
    CHECK(table.numbers("single").front() == double{0.1F});
}

TEST_CASE("awkward names and text come back as they were") {
    const Texts pieces{",",  ";", "\t", " ", "\n", "\r", "\"", "'",    "=",     "-",
                       "# ", "é", "m",  "x", "NA", "|",  "1",  "sep=", "\uFEFF"};
    std::mt19937 random{3};
    const auto some_text = [&] {
        std::string text;
        for (auto n = random() % 4; n > 0; --n) text += pieces[random() % pieces.size()];
        return text;
    };
    const Scratch scratch;
    for (int run = 0; run < 2000; ++run) {
        const std::size_t columns = 1 + random() % 3;
        const std::size_t rows = random() % 5;
        Texts names(columns);
        for (std::string& name : names) {
            name = some_text();
            if (name.find('1') != std::string::npos) name += 'x';
        }
        CsvWriter writer{scratch.file, names};
        Texts cells(rows * columns);
        for (std::size_t i = 0; i < cells.size(); ++i) {
            const auto kind = random() % 4;
            if (kind == 0) {
                writer.empty_cell();
            } else if (kind == 1) {
                cells[i] = "2.5";
                writer.cell(2.5);
            } else {
                cells[i] = some_text();
                writer.cell(cells[i]);
            }
            if ((i + 1) % columns == 0) writer.end_row();
        }
        writer.close();
        CAPTURE(scratch.bytes());
        const auto table = greybox::read_table(scratch.file);
        REQUIRE(table.names() == names);
        REQUIRE(table.rows() == rows);
        for (std::size_t i = 0; i < cells.size(); ++i) {
            REQUIRE(table.text(i / columns, i % columns) == cells[i]);
        }
    }
}

TEST_CASE("names that are numbers come back as names") {
    const Scratch scratch;
    const auto rows = GENERATE(0U, 1U, 3U);
    CsvWriter writer{scratch.file, {"2020", "inf"}};
    for (unsigned i = 0; i < rows; ++i) writer.row(i, 0.5);
    writer.close();
    const auto table = greybox::read_table(scratch.file);
    CHECK(table.names() == Texts{"2020", "inf"});
    CHECK(table.rows() == rows);
}

TEST_CASE("only whole rows reach the file") {
    const Scratch scratch;
    {
        CsvWriter writer{scratch.file, {"a", "b"}};
        CHECK_THROWS_WITH(writer.row(1, 2, 3), contains("3 cells, but the header has 2"));
        CHECK_THROWS_WITH(writer.row(1, "\xE9"), contains("column 2 is not UTF-8"));
        writer.cell(1);
        writer.flush();
        CHECK(scratch.bytes() == "a,b\n");
        writer.row(2);
        writer.cell(3);
        if (GENERATE(false, true)) CHECK_THROWS_WITH(writer.close(), contains("end_row"));
    }
    CHECK(scratch.bytes() == "a,b\n1,2\n");
}

TEST_CASE("a writer can be moved, and closed twice") {
    const Scratch first;
    const Scratch second;
    CsvWriter writer{first.file, {"a"}};
    writer.row(1);
    writer = CsvWriter{second.file, {"b"}};
    CHECK(first.bytes() == "a\n1\n");
    CsvWriter moved{std::move(writer)};
    moved.row(2);
    moved.close();
    moved.close();
    CHECK(second.bytes() == "b\n2\n");
    CHECK_THROWS_WITH(moved.row(3), contains("closed"));
}

TEST_CASE("a file that cannot be started is an error") {
    const Scratch scratch;
    CHECK_THROWS_WITH(CsvWriter(scratch.folder / "none" / "x.csv", {"a"}),
                      contains("x.csv: cannot be written: No such file"));
    CHECK_THROWS_WITH(CsvWriter(scratch.file, {}), contains("needs a column"));
}

TEST_CASE("a failed write is an error, and keeps every whole row that fitted") {
    const Scratch scratch;
    std::string expected = "n,note\n";
    for (int i = 0; i < 9000; ++i) expected += std::to_string(i) + ",\"two\nlines\"\n";
    CsvWriter writer{scratch.file, {"n", "note"}};
    std::string message;
    try {
        // The limit falls just after the line end inside the next row's text.
        const FileSizeLimit limit{expected.size() + 11};
        for (int i = 0; i < 100'000; ++i) writer.row(i, "two\nlines");
    } catch (const greybox::Error& error) {
        message = error.what();
    }
    CHECK_THAT(message, contains("out.csv: cannot be written: File too large"));
    CHECK_THROWS_WITH(writer.row(0, "more"), message);
    CHECK_THROWS_WITH(writer.close(), message);
    CHECK((scratch.bytes() == expected));
}

TEST_CASE("the destructor survives a failed write") {
    const Scratch scratch;
    {
        const FileSizeLimit limit{6};
        CsvWriter writer{scratch.file, {"a"}};
        writer.row(1);
        writer.row(2345);
    }
    CHECK(scratch.bytes() == "a\n1\n");
}

TEST_CASE("rows are written without allocating") {
    const Scratch scratch;
    CsvWriter writer{scratch.file, {"t", "x", "note"}};
    const std::size_t before = support::allocations();
    for (int i = 0; i < 20'000; ++i) writer.row(Time{1ms} * i, i / 7.0, "more than fits inline");
    const std::size_t after = support::allocations();
    CHECK(after == before);
}
