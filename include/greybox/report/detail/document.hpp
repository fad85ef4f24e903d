#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/io/detail/page/contents.hpp>
#include <greybox/io/detail/page/html.hpp>
#include <greybox/io/detail/replace_file.hpp>

namespace greybox::detail {

/// A report's contents and its file. Its handles and its console share it.
class Document {
public:
    explicit Document(const std::filesystem::path& path) {
        io::Replacement(path).rehearse();
        path_ = std::filesystem::absolute(path);  // The host may change its directory.
        contents.title = path.stem().string();
    }

    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;
    ~Document() { write_quietly(); }

    void write() {
        if (refresh) refresh();
        contents.trim();
        io::Replacement(path_).write({page::html_of(contents)});
        unwritten = false;
    }

    /// For a destructor, which has no way to tell of an error.
    void write_quietly() noexcept {
        try {
            if (unwritten) write();
        } catch (...) {  // NOLINT(bugprone-empty-catch)
        }
    }

    /// Its index, or `nobody` if the report is full.
    std::int64_t add_signal(std::int64_t model, std::string name) {
        if (contents.signals.size() == page::most_signals) {
            contents.signals_left_out = true;
            return page::nobody;
        }
        contents.signals.push_back({model, std::move(name)});
        return std::ssize(contents.signals) - 1;
    }

    [[nodiscard]] page::Series& series(std::int64_t signal) {
        return contents.signals[static_cast<std::size_t>(signal)].series;
    }

    void add_sample(std::int64_t signal, Time time, double value) {
        series(signal).add(time.ticks(), value);
        contents.grew();
    }

    void plot(std::string_view name, Time time, double value) {
        if (time == never) fail("the report's signal '{}' cannot have a sample at `never`", name);
        unwritten = true;
        auto found = plotted_.find(name);
        if (found == plotted_.end()) {
            const std::int64_t signal = add_signal(page::nobody, std::string(name));
            if (signal == page::nobody) return;
            found = plotted_.emplace(name, signal).first;
        } else if (const Time last = Time::from_ticks(series(found->second).points().back().time);
                   time < last) {
            fail("the report's signal '{}' is at {}, and cannot go back to {}", name, last, time);
        }
        add_sample(found->second, time, value);
    }

    page::Contents contents;
    bool unwritten = false;

    /// Brings the contents up to date with the console, while there is one.
    std::function<void()> refresh;

private:
    std::filesystem::path path_;
    std::map<std::string, std::int64_t, std::less<>> plotted_;
};

}  // namespace greybox::detail
