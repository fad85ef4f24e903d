#pragma once

// What an example does around its run: the report, the progress bar, and Ctrl-C. A program that
// includes this declares that it shares examples/support/session.cpp, so that is compiled once.

#include <memory>
#include <string>
#include <string_view>

#include <greybox/core/time.hpp>

namespace greybox {
class Console;
class Report;
}  // namespace greybox

namespace support {

class Session {
public:
    /// `report` is the file from --report, or empty for none. The console must outlive this.
    Session(greybox::Console& console, const std::string& report);

    /// For a program with no console.
    explicit Session(const std::string& report);

    ~Session();

    /// Runs the console. After an interruption it stops it, writes the report, and throws
    /// Interrupted.
    void run_until(greybox::Time end);

    /// Does the same between the turns of a loop that runs the console towards `end`.
    void attend(greybox::Time end);

    /// Null if none was asked for.
    [[nodiscard]] const greybox::Report* report() const;

    /// Adds a sample to a signal of the report, if there is one.
    void plot(std::string_view signal, greybox::Time time, double value) const;

    /// Writes the report, and prints where it is.
    void finish();

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// All of it, for a run in one piece.
void run(greybox::Console& console, greybox::Time end, const std::string& report);

}  // namespace support
