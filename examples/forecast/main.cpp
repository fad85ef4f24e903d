// Trains a Smart Entity on a user's table or loads one, and tests it on rows that it has not seen.
// shares: examples/forecast/learners.cpp
// shares: examples/support/session.cpp
#include <algorithm>
#include <filesystem>
#include <string>
#include <thread>
#include <vector>

#include <fmt/format.h>

#include <greybox/entity/smart_entity.hpp>
#include <greybox/learn/from_table.hpp>
#include <greybox/report/entity.hpp>

#include "../support/program.hpp"
#include "../support/progress_bar.hpp"
#include "../support/session.hpp"
#include "arguments.hpp"
#include "learners.hpp"
#include "task.hpp"
#include "trial.hpp"

namespace forecast {
namespace {

void print_error(const std::string& name, double mse) {
    if (mse >= 1 && mse < 1e12) {
        fmt::print("{}: {:.4f}\n", name, mse);
    } else {
        fmt::print("{}: {:.5g}\n", name, mse);
    }
}

void print(const learn::Leaderboard& leaderboard, const Trial& trial) {
    for (const std::string& note : leaderboard.notes) fmt::print(stderr, "forecast: {}\n", note);
    fmt::print("samples: {}\n", trial.samples);
    for (const learn::Score& score : leaderboard.scores) {
        if (score.failure.empty()) {
            print_error("mse." + score.name, score.test_mse);
        } else {
            fmt::print(stderr, "forecast: {} failed: {}\n", score.name, score.failure);
        }
    }
    fmt::print("selected: {}\n", leaderboard.selected);
    print_error("test_mse", trial.test_mse);
    if (trial.persistence_mse) print_error("persistence_mse", *trial.persistence_mse);
    fmt::print("dropped: {}\n", trial.dropped);
}

learn::Records read_records(const greybox::Table& table, const Task& task,
                            const Arguments& arguments) {
    std::vector<std::string> columns = task.inputs;
    columns.push_back(task.target);
    return learn::records_from(table, columns, arguments.time);
}

void finish(support::Session& session, const SmartEntity& entity, const Arguments& arguments) {
    if (const greybox::Report* report = session.report())
        report->add(std::filesystem::path(arguments.file).filename(), entity);
    session.finish();
}

void run(const Arguments& arguments) {
    support::Session session{arguments.report};
    const learn::Learners chosen =
        arguments.learners.empty() ? learners() : learners().only(arguments.learners);
    const greybox::Table table = greybox::read_table(arguments.file);
    greybox::entity::Options options{.attempts = 1, .interval = row_interval};

    if (!arguments.load.empty()) {
        const SmartEntity entity = SmartEntity::load(arguments.load, chosen, options);
        const Task task = saved_task(entity.schema(), table, arguments);
        print(entity.predictor(task.target).leaderboard(),
              test(entity, task, read_records(table, task, arguments)));
        finish(session, entity, arguments);
        return;
    }

    options.training.threads = std::max(std::thread::hardware_concurrency(), 1U);
    support::ProgressBar bar;
    options.training.on_progress = [&](const learn::TrainingProgress& progress) {
        bar.show(static_cast<double>(progress.done) / static_cast<double>(progress.total),
                 fmt::format("{} of {}: {}", progress.done, progress.total, progress.score.name));
    };
    const Task task = new_task(table, arguments);
    const learn::Records records = read_records(table, task, arguments);
    SmartEntity entity{{.environment = task.inputs,
                        .results = {task.target},
                        .window = task.window,
                        .horizon = task.horizon},
                       records,
                       chosen,
                       options};
    if (!entity.learn()) throw greybox::Error(entity.reason());
    bar.clear();
    print(entity.predictor(task.target).leaderboard(), test(entity, task, records));
    if (!arguments.save.empty()) entity.save(arguments.save);
    finish(session, entity, arguments);
}

}  // namespace
}  // namespace forecast

int main(int argc, char** argv) {
    return support::run_program("forecast", [&] {
        if (const auto arguments = forecast::parse_arguments(argc, argv)) forecast::run(*arguments);
    });
}
