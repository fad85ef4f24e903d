#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <ratio>
#include <utility>
#include <vector>

#include <greybox/devs/parts/collector.hpp>
#include <greybox/devs/parts/generator.hpp>
#include <greybox/devs/parts/player.hpp>
#include <greybox/devs/parts/queue.hpp>
#include <greybox/devs/parts/server.hpp>
#include <greybox/devs/simulator.hpp>

#include "support/catch.hpp"

namespace {

namespace devs = greybox::devs;
using devs::Formalism;
using greybox::Random;
using greybox::Time;
using support::contains;
using namespace std::chrono_literals;

using Rows = devs::Player<int>::Rows;
using Generator = devs::Generator<int>;

struct Line {
    devs::Player<int> source;
    devs::Queue<int> queue{};
    devs::Server<int> server;
    devs::Collector<int> done{}, lost{};
    bool queued = true;
    bool source_last = false;

    void couple(devs::Couplings& connect) const {
        connect(source.out, queued ? queue.in : server.in);
        connect(queue.out, server.in);
        connect(server.ready, queue.ready);
        connect(server.out, done.in);
        connect(queue.dropped, lost.in);
    }

    [[nodiscard]] std::size_t select(const devs::Imminent& imminent) const {
        return source_last ? imminent.back() : imminent.front();
    }
};

struct Source {
    Generator generator;
    devs::Player<devs::Signal> stopper;
    devs::Collector<int> all{}, counter{{.keep = false}};

    void couple(devs::Couplings& connect) const {
        connect(stopper.out, generator.stop);
        connect(generator.out, all.in);
        connect(generator.out, counter.in);
    }
};

Rows jobs_of(Generator generator, Time stop, Formalism formalism = Formalism::parallel) {
    devs::Simulator simulator{
        Source{std::move(generator), devs::Player<devs::Signal>{{{stop, devs::Signal{}}}}},
        {formalism}};
    simulator.run();
    const Source& source = simulator.model();
    CHECK(source.counter.rows().empty());
    CHECK(source.counter.count() == source.all.rows().size());
    CHECK(source.generator.sent() == source.all.rows().size());
    return source.all.rows();
}

}  // namespace

TEST_CASE("A generator keeps to its interval, its limit and its stop") {
    const auto formalism = GENERATE(Formalism::parallel, Formalism::classic);
    CHECK(jobs_of(Generator{2s}, 5s, formalism) == Rows{{2s, 0}, {4s, 1}});
    CHECK(jobs_of(Generator{2s}, 4s, formalism) == Rows{{2s, 0}, {4s, 1}});
    CHECK(jobs_of(Generator{2s, {.first = 0s, .limit = 2}}, 9s, formalism) ==
          Rows{{0s, 0}, {2s, 1}});
    CHECK(jobs_of(Generator{2s, {.limit = 0}}, 9s, formalism).empty());
    const std::chrono::duration<int, std::ratio<1, 60>> frame{1};
    CHECK(jobs_of(Generator{frame}, 10s, formalism).back() == Rows::value_type{10s, 599});
}

TEST_CASE("A copy of a generator has its own stream and its own lambdas") {
    const auto make = [calls = 0](std::uint64_t number, Time now) mutable {
        return 100 * ++calls + static_cast<int>(number) + (now > Time{} ? 10 : 0);
    };
    const auto interval = [mean = Time{1s}](Random& random) { return random.exponential(mean); };
    Generator original{Random{5}, interval, {.limit = 2, .make = make}};
    Generator copy{1s};
    copy = original;

    Random random{5};
    const Time first = random.exponential(1s);
    const Rows expected{{first, 110}, {first + random.exponential(1s), 211}};
    CHECK(jobs_of(original, 1h) == expected);
    CHECK(jobs_of(copy, 1h) == expected);
}

TEST_CASE("A queue and a server follow Lindley's recursion, whatever coincides") {
    const auto formalism = GENERATE(Formalism::parallel, Formalism::classic);
    const bool queued = GENERATE(true, false);
    const bool source_last = GENERATE(true, false);

    // Whole seconds and zeros make bags and confluent transitions common.
    const auto service = [](Random& random, int job) { return 1s * random.integer(0, job % 4); };
    Random gaps{1, 0}, services{1, 1};
    Rows arrivals, departures;
    Time arrival, departure, waited, worked;
    for (int job = 0; job < 1000; ++job) {
        arrival += 1s * gaps.integer(0, 2);
        const Time begin = std::max(arrival, departure);
        departure = begin + service(services, job);
        waited += begin - arrival;
        worked += departure - begin;
        arrivals.emplace_back(arrival, job);
        departures.emplace_back(departure, job);
    }

    devs::Simulator simulator{Line{.source = devs::Player<int>{arrivals},
                                   .server = devs::Server<int>{Random{1, 1}, service},
                                   .queued = queued,
                                   .source_last = source_last},
                              {formalism}};
    simulator.run();
    const Line& line = simulator.model();
    CHECK(line.done.rows() == departures);
    CHECK(line.server.served() == 1000);
    CHECK(line.server.utilisation(departure) == Approx(worked.seconds() / departure.seconds()));
    CHECK(line.queue.mean_length(departure) ==
          Approx(queued ? waited.seconds() / departure.seconds() : 0));
}

TEST_CASE("A full queue drops the latest jobs") {
    const Rows arrivals{{0s, 0}, {0s, 1}, {0s, 2}, {1s, 3}, {2s, 4}};
    const auto run = [&](std::size_t capacity, Formalism formalism, bool source_last) {
        devs::Simulator simulator{Line{.source = devs::Player<int>{arrivals},
                                       .queue = devs::Queue<int>{{.capacity = capacity}},
                                       .server = devs::Server<int>{2s},
                                       .source_last = source_last},
                                  {formalism}};
        simulator.run();
        const Line& line = simulator.model();
        CHECK(line.queue.drops() == line.lost.count());
        CHECK(line.done.count() + line.lost.count() == arrivals.size());
        return line.lost.rows();
    };
    CHECK(run(0, Formalism::parallel, false) == Rows{{0s, 1}, {0s, 2}, {1s, 3}});
    // Job 4 comes as job 0 leaves, and finds room unless `select` puts it first.
    CHECK(run(1, Formalism::parallel, false) == Rows{{0s, 2}, {1s, 3}});
    CHECK(run(1, Formalism::classic, true) == Rows{{0s, 2}, {1s, 3}});
    CHECK(run(1, Formalism::classic, false) == Rows{{0s, 2}, {1s, 3}, {2s, 4}});
}

TEST_CASE("The parts refuse bad settings") {
    using Player = devs::Player<int>;
    CHECK_THROWS_WITH((Player{Rows{{2s, 0}, {1s, 0}}}), contains("row 1") && contains("sort"));
    CHECK_THROWS_WITH((Player{Rows{{-1s, 0}}}), contains("row 0"));
    CHECK_THROWS_WITH((Player{Rows{{greybox::never, 0}}}), contains("finite"));
    CHECK_THROWS_WITH(Generator{0s}, contains("one tick"));
    CHECK_THROWS_WITH((Generator{1s, {.first = -1s}}), contains("negative"));
    CHECK_THROWS_WITH(devs::Server<int>{-1s}, contains("negative"));
    CHECK_THROWS_WITH(devs::Queue<int>{}.mean_length(greybox::never), contains("finite"));
    CHECK_THROWS_WITH(jobs_of(Generator{Random{}, [](Random&) { return -1s; }}, 1s),
                      contains("generator") && contains("negative"));
}
