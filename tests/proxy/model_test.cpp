#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <greybox/proxy/black_box.hpp>
#include <greybox/proxy/white_box.hpp>
#include <support/catch.hpp>

namespace {

namespace gb = greybox;
using namespace std::chrono_literals;
using support::contains;

template <class M>
std::string port_names(M model) {
    std::string names;
    for (const auto& port : gb::detail::describe_ports(model)) names += port.name + ' ';
    return names;
}

struct Mixed {
    std::optional<int> maybe;
    gb::Input<double> in;
    std::string text;
    std::function<double(double)> curve;
    gb::Output<std::string> label{"idle"};
    std::unique_ptr<int> handle;
    const int limit = 3;
    gb::EventInput<int> ping;
    std::vector<double> samples;
    gb::EventOutput<int> pong;
};

struct Banks {
    double table[2][3];
    gb::Input<double> raw[2];
    std::unique_ptr<int> handle;
    std::array<gb::Output<int>, 2> fixed;
    char tag[4];
    std::vector<gb::Input<int>> sized;
    void step(gb::Step /*step*/) {}
};

struct Borrower {
    gb::Input<double> before;
    int& counter;
    const std::string& title;
    gb::Output<double> after;
};

struct BorrowerWithArray {
    int& counter;
    double gains[3];
    gb::Output<double> out;
    const std::string& title;
};

struct Widest {
    gb::Input<int> first;
    int a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9;
    int c0, c1, c2, c3, c4, c5, c6, c7, c8, c9, d0, d1, d2, d3, d4, d5, d6, d7, d8;
    gb::Output<int> last;
};

template <class T>
struct Generic {
    gb::Output<T> value_1;
};

TEST_CASE("the ports of a plain struct are found among any other members") {
    struct Local {
        gb::Input<int> x;
        gb::Output<int> y;
    };
    struct Empty {};
    CHECK(port_names(Local{}) == "x y ");
    CHECK(port_names(Empty{}).empty());
    CHECK(port_names(Generic<std::array<int, 2>>{}) == "value_1 ");
    CHECK(port_names(Mixed{}) == "in label ping pong ");
    CHECK(port_names(Widest{}) == "first last ");

    int counter = 0;
    const std::string title;
    CHECK(port_names(Borrower{{}, counter, title, {}}) == "before after ");
    CHECK(port_names(BorrowerWithArray{counter, {}, {}, title}) == "out ");
}

TEST_CASE("arrays and vectors of ports are numbered") {
    const auto make = [] {
        Banks banks{};
        banks.sized.resize(1);
        return banks;
    };
    CHECK(port_names(make()) == "raw[0] raw[1] fixed[0] fixed[1] sized[0] ");
    auto box = gb::black_box("banks", make(), 1s);
    CHECK(box.port(&Banks::raw, 1).name() == "raw[1]");
    box.port(&Banks::fixed, 1).set(7);
    CHECK(box.port<gb::Output<int>>("fixed[1]").get() == 7);
    CHECK_THROWS_WITH(box.port(&Banks::sized, 1), contains("no port 1 among 1"));
    CHECK_THROWS_WITH(box.port<gb::Input<int>>("fixed[1]"), contains("another kind"));
    CHECK_THROWS_WITH(box.port<gb::Input<int>>("rare"), contains("'raw[0]', 'raw[1]'"));
}

class Listed {
public:
    explicit Listed(std::string second) : second_(std::move(second)) {}
    void ports(auto& visit) {
        visit("speed", speed);
        visit(second_, hidden_);
    }
    void step(gb::Step /*step*/) {}

    gb::Input<double> speed;
    gb::Input<double> forgotten;

private:
    std::string second_;
    gb::Output<int> hidden_{4};
};

TEST_CASE("a class lists its own ports") {
    auto box = gb::white_box("listed", Listed{"gear"}, 1s);
    CHECK(box.port(&Listed::speed).name() == "speed");
    CHECK(box.port<gb::Output<int>>("gear").get() == 4);
    CHECK_THROWS_WITH(box.port(&Listed::forgotten), contains("leaves out"));
    CHECK_THROWS_WITH(gb::white_box("listed", Listed{"speed"}, 1s), contains("same name"));
    CHECK_THROWS_WITH(gb::white_box("", Listed{"gear"}, 1s), contains("needs a name"));
}

TEST_CASE("a change of state that fails leaves the model as it was") {
    struct Sum {
        std::vector<gb::Input<int>> terms{1, 2};
        const int scale = 2;
        void step(gb::Step /*step*/) {}
    };
    auto sum = gb::white_box("sum", Sum{}, 1s);
    CHECK_THROWS_WITH(sum.set_state([](Sum& model) { model.terms.clear(); }),
                      contains("same number of ports"));
    CHECK(sum.state().terms.size() == 2);
    sum.set_state(Sum{.scale = 5});
    CHECK(sum.state().scale == 5);
}

}  // namespace
