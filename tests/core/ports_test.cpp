#include <greybox/core/ports.hpp>

#include <limits>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "support/allocations.hpp"
#include "support/catch.hpp"

namespace {

namespace gb = greybox;
using gb::detail::Message;
using gb::detail::PortAccess;

// An event output, wired as a console would wire it.
template <class T>
struct Wired {
    std::vector<Message*> sent;
    gb::detail::OutletOf<T> outlet{sent, 0};
    gb::EventOutput<T> port;

    Wired() { PortAccess::outlet(port) = &outlet; }
};

TEST_CASE("an input knows whether it has a default") {
    gb::Input<double> open;
    gb::Input<std::string> named{"idle"};
    CHECK_FALSE(PortAccess::has_value(open));
    CHECK(PortAccess::has_value(named));
    CHECK(*named == "idle");
    CHECK(named->size() == 4);
}

TEST_CASE("sampled ports take part in arithmetic as their values") {
    const gb::Input<double> room{20.0};
    gb::Output<double> temperature{90.0};
    temperature -= (temperature - room) / 2;
    CHECK(*temperature == 55.0);
    temperature += 1;
    CHECK(*temperature == 56.0);
    temperature = room;
    CHECK(*temperature == 20.0);
}

TEST_CASE("an output takes an Eigen expression") {
    const gb::Input<Eigen::Vector2d> velocity{Eigen::Vector2d{1, 2}};
    gb::Output<Eigen::Vector2d> position;
    position = 2 * *velocity;
    position->x() += 1;
    CHECK(*position == Eigen::Vector2d{3, 4});
}

TEST_CASE("an event input can be read only while it holds an event") {
    gb::EventInput<std::string> port;
    CHECK_FALSE(port);
    CHECK_THROWS_WITH(*port, support::contains("held no event"));
    CHECK_THROWS_AS(port->size(), gb::Error);

    const std::string event = "rain";
    PortAccess::event(port) = &event;
    CHECK(port);
    CHECK(*port == "rain");
}

TEST_CASE("an event sent outside a console is dropped") {
    CHECK_NOTHROW(gb::EventOutput<int>{}.send(1));
}

TEST_CASE("events are kept in sending order") {
    Wired<int> wired;
    wired.port.send(7);
    wired.port.send(3);
    REQUIRE(wired.sent.size() == 2);
    CHECK(gb::detail::payload<int>(*wired.sent[0]) == 7);
    CHECK(gb::detail::payload<int>(*wired.sent[1]) == 3);
}

TEST_CASE("a warm event output allocates nothing") {
    Wired<Eigen::VectorXd> wired;
    const Eigen::VectorXd value = Eigen::VectorXd::Ones(100);
    const auto send_and_release = [&] {
        wired.port.send(value);
        gb::detail::Outlet::release(wired.sent.back());
        wired.sent.clear();
    };
    send_and_release();
    const auto before = support::allocations();
    send_and_release();
    const auto after = support::allocations();
    CHECK(after == before);
}

TEST_CASE("an event that holds NaN is not sent") {
    Wired<Eigen::Vector2d> wired;
    const Eigen::Vector2d value{1, std::numeric_limits<double>::quiet_NaN()};
    CHECK_THROWS_AS(wired.port.send(value), gb::detail::NanOutput);
    CHECK(wired.sent.empty());
}

TEST_CASE("values are identical only if no model could tell them apart") {
    using gb::detail::identical;
    CHECK(identical(1.5, 1.5));
    CHECK_FALSE(identical(0.0, -0.0));
    CHECK(identical<std::string>("rain", "rain"));
    CHECK_FALSE(identical<std::vector<int>>({1}, {1, 2}));
    CHECK_FALSE(
        identical<Eigen::MatrixXd>(Eigen::MatrixXd::Zero(2, 3), Eigen::MatrixXd::Zero(3, 2)));
}

}  // namespace
