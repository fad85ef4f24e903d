// sanitizer: thread

#include <memory>
#include <string>

#include <Eigen/Core>

#include "benchmarks/support/timing.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"

namespace {

struct alignas(128) Aligned {
    char byte = 0;
};

TEST_CASE("allocations of new, aligned new and Eigen are counted, and their bytes come back") {
    const auto count = support::allocations();
    const auto live = support::live_bytes();
    support::reset_peak_bytes();
    {
        const auto plain = std::make_unique<int>();
        const auto aligned = std::make_unique<Aligned>();
        const Eigen::VectorXd vector = Eigen::VectorXd::Zero(1000);
        support::keep(plain);
        support::keep(aligned);
        support::keep(vector);
    }
    const auto counted = support::allocations() - count;
    const auto kept = support::live_bytes() - live;
    const auto peak = support::peak_bytes() - live;
    CHECK(counted == 3);
    CHECK(kept == 0);
    CHECK(peak > 8000);
    CHECK(peak < 9000);
}

TEST_CASE("timed callables take turns, after one round that is not timed") {
    std::string calls;
    const auto timings = support::time_interleaved(2, [&] { calls += 'a'; }, [&] { calls += 'b'; });
    CHECK(calls == "ababab");
    CHECK(timings[1].seconds.size() == 2);
}

TEST_CASE("a ratio of times is taken round by round") {
    const support::Timing timing{{2, 40, 9}};
    CHECK(timing.min() == 2);
    CHECK(timing.median() == 9);
    CHECK(timing.ratio_to({{1, 20, 1}}) == 2);
    CHECK(support::median({4, 1, 2, 3}) == 2.5);
}

}  // namespace
