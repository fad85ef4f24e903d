#pragma once

// The figures of the scikit-learn and PyTorch twins: from a run of their script, or as recorded.

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <greybox/io/table.hpp>

namespace learners {

struct DataSet {
    const char* name;
    const char* file;
    const char* scores;
    bool series;
};

struct Twin {
    double test_mse = 0;
    double fit_seconds = 0;
    double predict_microseconds = 0;
};

using Twins = std::map<std::string, Twin>;

inline Twins read_twins(const std::filesystem::path& path) {
    const greybox::Table table = greybox::read_table(path);
    const auto errors = table.numbers("test_mse");
    const auto fits = table.numbers("fit_cpu_s");
    const auto predictions = table.numbers("predict_us");
    Twins twins;
    for (std::size_t row = 0; row < table.rows(); ++row)
        twins[std::string{table.text(row, "learner")}] = {errors[row], fits[row], predictions[row]};
    // scikit-learn's own Lars diverges on Madrid.
    twins["lars"] = twins.at("lasso_lars_full_path");
    return twins;
}

/// Runs a command with its output discarded.
inline bool succeeds(std::vector<std::string> command) {
    std::vector<char*> argv;
    argv.reserve(command.size() + 1);
    for (std::string& word : command) argv.push_back(word.data());
    argv.push_back(nullptr);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
        posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_WRONLY, 0);
    pid_t child = 0;
    int status = -1;
    if (posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&actions);
    return status == 0;
}

/// Nothing if the script does not run, as when its libraries are not installed.
inline std::optional<Twins> run_twins(const std::filesystem::path& shared, const DataSet& set,
                                      int seed) {
    namespace fs = std::filesystem;
    std::string output = (fs::temp_directory_path() / "greybox-twins-XXXXXX").string();
    const int descriptor = mkstemp(output.data());
    if (descriptor < 0) throw std::runtime_error("cannot create " + output);
    close(descriptor);

    std::vector<std::string> command{"env",
                                     "OMP_NUM_THREADS=1",
                                     "OPENBLAS_NUM_THREADS=1",
                                     "/usr/bin/python3",
                                     shared / "baselines/learners_reference.py",
                                     shared / "data/regression" / set.file,
                                     "--output=" + output,
                                     "--seed=" + std::to_string(seed)};
    if (!set.series) command.emplace_back("--tabular");
    std::optional<Twins> twins;
    if (succeeds(command)) twins = read_twins(output);
    fs::remove(output);
    return twins;
}

}  // namespace learners
