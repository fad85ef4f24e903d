#pragma once

#include <greybox/core/time.hpp>

namespace greybox {

enum class Status : unsigned char {
    ready,    ///< It will run when asked to.
    paused,   ///< It runs only after `resume`, or one instant for each `step`.
    stopped,  ///< For good. Its values can still be read.
    failed,   ///< For good, after an error.
};

/// How far one call of `run_until` has come.
struct Progress {
    Time start;
    Time now;
    Time end;

    [[nodiscard]] double fraction() const {
        return end == start ? 1.0 : (now - start).seconds() / (end - start).seconds();
    }
};

}  // namespace greybox
