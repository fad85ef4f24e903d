#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/io/csv_writer.hpp>
#include <greybox/schedule/detail/crew.hpp>

namespace greybox {

struct SweepOptions {
    struct Parameter {
        std::string name;
        std::vector<double> values;
    };

    /// Each combination of their values is run. The last one changes fastest.
    std::vector<Parameter> parameters{};

    /// How often each combination is run, each time with another seed.
    std::size_t repeats = 1;
    std::uint64_t seed = 0;

    /// How many runs may go at once, one of them on the caller's thread.
    std::uint32_t threads = 1;
    Executor executor = nullptr;
};

/// One run of a sweep: what it is given, and what it has found.
class Trial {
public:
    /// Its row in the result.
    [[nodiscard]] std::size_t index() const { return index_; }

    /// It follows from the sweep's seed and the index alone.
    [[nodiscard]] std::uint64_t seed() const { return seed_; }

    /// A parameter, or a result that was put.
    [[nodiscard]] double operator[](std::string_view name) const {
        if (const double* value = find(name)) return *value;
        detail::fail("the sweep has no parameter or result '{}'", name);
    }

    void put(std::string name, double value) {
        check_name(name);
        values_.emplace_back(std::move(name), value);
    }

    /// What it threw, or nothing.
    [[nodiscard]] const std::string& error() const { return error_; }

private:
    friend class Sweep;

    [[nodiscard]] const double* find(std::string_view name) const {
        for (const auto& entry : values_) {
            if (entry.first == name) return &entry.second;
        }
        return nullptr;
    }

    void check_name(std::string_view name) const {
        if (name.empty() || name == "run" || name == "seed" || name == "error" ||
            find(name) != nullptr) {
            detail::fail("a sweep's columns need names of their own, and '{}' is not one", name);
        }
    }

    std::size_t index_ = 0;
    std::uint64_t seed_ = 0;
    std::vector<std::pair<std::string, double>> values_;
    std::string error_;
};

/// Runs a system many times, and is the table of the results. It is the same on any number of
/// threads.
class Sweep {
public:
    /// `run(trial)` builds a system of its own, runs it, and puts its results. One that throws
    /// leaves its error in its row, and the others go on.
    template <class Run>
        requires std::invocable<const Run&, Trial&>
    Sweep(const SweepOptions& options, const Run& run) {
        plan(options);
        perform(options, std::cref(run));
    }

    [[nodiscard]] const std::vector<Trial>& trials() const { return trials_; }

    /// The parameters, and then the results in the order in which they first appear.
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

    /// NaN where a run has no such result.
    [[nodiscard]] std::vector<double> numbers(std::string_view name) const {
        if (std::find(names_.begin(), names_.end(), name) == names_.end()) {
            const auto failed = std::find_if(trials_.begin(), trials_.end(), has_failed);
            detail::fail("the sweep has no parameter or result '{}'{}", name,
                         failed == trials_.end() ? "" : "; a run failed: " + failed->error());
        }
        std::vector<double> values;
        for (const Trial& trial : trials_) {
            const double* value = trial.find(name);
            values.push_back(value != nullptr ? *value : std::numeric_limits<double>::quiet_NaN());
        }
        return values;
    }

    [[nodiscard]] std::size_t failures() const {
        return static_cast<std::size_t>(std::count_if(trials_.begin(), trials_.end(), has_failed));
    }

    /// A CSV file with the columns `run`, `seed`, the names, and `error`.
    void write(const std::filesystem::path& path) const {
        std::vector<std::string> header{"run", "seed"};
        header.insert(header.end(), names_.begin(), names_.end());
        header.emplace_back("error");
        CsvWriter file(path, header);
        for (const Trial& trial : trials_) {
            file.cell(trial.index());
            file.cell(trial.seed());
            for (const std::string& name : names_) {
                const double* value = trial.find(name);
                value != nullptr ? file.cell(*value) : file.empty_cell();
            }
            has_failed(trial) ? file.cell(writable(trial.error())) : file.empty_cell();
            file.end_row();
        }
        file.close();
    }

private:
    static bool has_failed(const Trial& trial) { return !trial.error().empty(); }

    /// A foreign error message in some other encoding must not cost the table.
    static std::string writable(std::string text) {
        if (detail::io::is_writable(text)) return text;
        std::replace_if(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
        return text;
    }

    void plan(const SweepOptions& options) {
        detail::check_threads(options.threads, options.executor);
        if (options.repeats == 0) detail::fail("a sweep's repeats must be at least 1");
        std::size_t count = options.repeats;
        Trial first;
        for (const auto& [name, values] : options.parameters) {
            if (values.empty()) detail::fail("the sweep's parameter '{}' has no value", name);
            first.put(name, 0);
            if (__builtin_mul_overflow(count, values.size(), &count)) count = ~std::size_t{0};
        }
        constexpr std::size_t most = 100'000'000;
        if (count > most) detail::fail("a sweep may have {} runs at most", most);
        trials_.assign(count, first);
        for (std::size_t i = 0; i < count; ++i) {
            Trial& trial = trials_[i];
            trial.index_ = i;
            // 15 digits at most, so that it survives a spreadsheet.
            trial.seed_ = Random(options.seed, i)() >> 15U;
            std::size_t rest = i / options.repeats;
            for (std::size_t p = options.parameters.size(); p-- > 0;) {
                const std::vector<double>& values = options.parameters[p].values;
                trial.values_[p].second = values[rest % values.size()];
                rest /= values.size();
            }
        }
    }

    void perform(const SweepOptions& options, const std::function<void(Trial&)>& run) {
        std::atomic<std::size_t> next = 0;
        const auto work = [&] {
            for (std::size_t i = next++; i < trials_.size(); i = next++) attempt(run, trials_[i]);
        };
        std::vector<detail::Job> jobs(std::min<std::size_t>(options.threads, trials_.size()));
        std::vector<detail::Job*> posted;
        for (detail::Job& job : jobs) posted.emplace_back(&job)->work = work;
        detail::Crew crew(static_cast<std::uint32_t>(jobs.size()), options.executor);
        crew.muster();
        crew.post(posted);
        for (const detail::Job& job : jobs) crew.wait(job);
        for (const detail::Job& job : jobs) {
            if (job.thrown) std::rethrow_exception(job.thrown);
        }
        for (const Trial& trial : trials_) {
            for (const auto& entry : trial.values_) {
                if (std::find(names_.begin(), names_.end(), entry.first) != names_.end()) continue;
                names_.push_back(entry.first);
            }
        }
    }

    static void attempt(const std::function<void(Trial&)>& run, Trial& trial) {
        try {
            run(trial);
        } catch (const std::exception& error) {
            trial.error_ = *error.what() != '\0' ? error.what() : "it threw with no message";
        } catch (...) {
            trial.error_ = "it threw something other than a std::exception";
        }
    }

    std::vector<Trial> trials_;
    std::vector<std::string> names_;
};

}  // namespace greybox
