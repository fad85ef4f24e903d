#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/console/console.hpp>
#include <greybox/report/detail/document.hpp>
#include <greybox/report/detail/reporter.hpp>

namespace greybox {
namespace detail {

/// How a T goes into a report. <greybox/report/entity.hpp> has it for a Smart Entity.
template <class T>
struct ReportPart;

template <class T>
concept Reportable = requires { sizeof(ReportPart<T>); };

}  // namespace detail

/// One HTML page that needs nothing else. Copies share it. What is still unwritten when the last
/// of them goes is written then, but only `write` and `Console::stop` can tell of an error.
class Report {
public:
    /// A page with no console. A path that cannot be written is an error here.
    explicit Report(const std::filesystem::path& path)
        : document_(std::make_shared<detail::Document>(path)) {}

    // Moving copies, so that no handle is ever empty.
    Report(const Report&) = default;
    Report& operator=(const Report&) = default;

    /// The default is the file's name without its extension.
    void set_title(std::string title) const { document_->contents.title = std::move(title); }

    /// Adds a line at the top.
    void note(std::string text) const {
        document_->contents.notes.push_back(std::move(text));
        document_->unwritten = true;
    }

    /// Adds a sample to a signal of the host's own. A signal's times must not decrease.
    void plot(std::string_view signal, Time time, double value) const {
        document_->plot(signal, time, value);
    }

    /// Adds what a Smart Entity has learned so far. It needs <greybox/report/entity.hpp>.
    template <detail::Reportable T>
    void add(const std::string& name, const T& entity) const {
        detail::ReportPart<T>::add(document_->contents, name, entity);
        document_->unwritten = true;
    }

    /// Writes the page as it is now. An old file is replaced only by a whole new one.
    void write() const { document_->write(); }

private:
    friend detail::ReportAccess;
    std::shared_ptr<detail::Document> document_;
};

struct detail::ReportAccess {
    static const page::Contents& contents(const Report& report) {
        return report.document_->contents;
    }

    template <class... Ports>
    static Report attach(Console& console, const std::filesystem::path& path,
                         const Ports&... ports) {
        console.require_unrecorded(path);
        const Report report{path};
        Reporter::attach(console.engine(), report.document_, {console.find_recordable(ports)...});
        return report;
    }
};

/// Reports on the run from now on, with the given outputs as its signals, or with none given all
/// that hold numbers. The page is written when the console is stopped, fails or is destroyed.
template <class... Ts, class... Boxes>
Report report(Console& console, const std::filesystem::path& path,
              const Port<Output<Ts>, Boxes>&... ports) {
    return detail::ReportAccess::attach(console, path, ports...);
}

}  // namespace greybox
