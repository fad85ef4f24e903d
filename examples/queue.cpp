// An M/M/1 queue from the ready parts, beside what queueing theory says of it.
// options: -O0
#include <cstdint>

#include <greybox/devs/parts/collector.hpp>
#include <greybox/devs/parts/generator.hpp>
#include <greybox/devs/parts/queue.hpp>
#include <greybox/devs/parts/server.hpp>
#include <greybox/devs/simulator.hpp>

#include "support/command_line.hpp"
#include "support/program.hpp"

namespace devs = greybox::devs;
using greybox::Time;

struct Job {
    Time arrival;
};

struct Station {
    devs::Generator<Job> source;
    devs::Queue<Job> queue{};
    devs::Server<Job> server;
    devs::Collector<Job> done{{.keep = false}};

    void couple(devs::Couplings& connect) const {
        connect(source.out, queue.in);
        connect(queue.out, server.in);
        connect(server.ready, queue.ready);
        connect(server.out, done.in);
    }
};

static auto exponential(double rate) {
    return [mean = Time::from_seconds(1 / rate)](greybox::Random& random) {
        return random.exponential(mean);
    };
}

static void simulate(double arrival_rate, double service_rate, std::uint64_t jobs,
                     std::uint64_t seed) {
    const auto make = [](std::uint64_t /*number*/, Time now) { return Job{now}; };
    devs::Simulator simulator{Station{
        .source{greybox::Random{seed, 0}, exponential(arrival_rate), {.limit = jobs, .make = make}},
        .server{greybox::Random{seed, 1}, exponential(service_rate)}}};
    const Station& station = simulator.model();

    double total_stay = 0;
    simulator.observe(station.server.out, [&](Time now, const Job& job) {
        total_stay += (now - job.arrival).seconds();
    });
    simulator.run();

    const auto print = [](const char* name, double measured, double theory) {
        fmt::print("{0}: {1:.5g}\n{0}_theory: {2:.5g}\n", name, measured, theory);
    };
    const double load = arrival_rate / service_rate;
    fmt::print("jobs: {}\n", station.done.count());
    print("utilisation", station.server.utilisation(simulator.time()), load);
    print("queue_length", station.queue.mean_length(simulator.time()), load * load / (1 - load));
    print("stay_s", total_stay / static_cast<double>(jobs), 1 / (service_rate - arrival_rate));
}

static void require(bool holds, const char* rule) {
    if (!holds) throw greybox::Error(rule);
}

int main(int argc, char** argv) {
    return support::run_program("queue", [&] {
        double arrival_rate = 0.8, service_rate = 1;
        std::int64_t jobs = 200'000;
        std::uint32_t seed = 1;
        CLI::App app{"Simulates an M/M/1 queue, and compares it with theory.", "queue"};
        app.option_defaults()->always_capture_default();
        app.add_option("--arrival-rate", arrival_rate, "Jobs that come in a second");
        app.add_option("--service-rate", service_rate, "Jobs that can be served in a second");
        app.add_option("--jobs", jobs, "How many jobs to run");
        app.add_option("--seed", seed, "Selects the random numbers")->check(CLI::Number);
        if (!support::parse(app, argc, argv)) return;

        require(arrival_rate >= 1e-6, "--arrival-rate must be at least 1e-6");
        require(service_rate <= 1e6, "--service-rate must be at most 1e6");
        require(arrival_rate < service_rate,
                "--arrival-rate must be below --service-rate, or the queue grows without end");
        require(jobs >= 1 && jobs <= 1'000'000'000, "--jobs must be from 1 to 1000000000");
        require(static_cast<double>(jobs) / arrival_rate <= 4e9,
                "the run would last over 4e9 s; lower --jobs or raise --arrival-rate");
        simulate(arrival_rate, service_rate, static_cast<std::uint64_t>(jobs), seed);
    });
}
