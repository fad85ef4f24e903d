#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>
#include <greybox/devs/ports.hpp>

namespace greybox::devs {

/// Sends the value of each row at its time, counted from the model's start. Rows of one time go
/// out together, in their order.
template <std::copyable T>
class Player {
public:
    using Rows = std::vector<std::pair<Time, T>>;

    Out<T> out;

    explicit Player(Rows rows) : rows_(std::make_shared<const Rows>(std::move(rows))) {
        for (std::size_t row = 0; row < rows_->size(); ++row) {
            if (time(row) < Time{} || time(row) == never) {
                greybox::detail::fail(
                    "a player's times must be finite and not negative, but row {} has {}", row,
                    time(row));
            }
            if (row > 0 && time(row) < time(row - 1)) {
                greybox::detail::fail(
                    "a player's row {} has {}, after a row with {}; sort the rows", row, time(row),
                    time(row - 1));
            }
        }
    }

    void ports(auto& visit) { visit("out", out); }

    [[nodiscard]] Time time_advance() const { return time(next_) - played_; }

    void output() const {
        for (std::size_t row = next_; row < rows_->size() && time(row) == time(next_); ++row) {
            out.send((*rows_)[row].second);
        }
    }

    void internal() {
        played_ = time(next_);
        while (next_ < rows_->size() && time(next_) == played_) ++next_;
    }

private:
    [[nodiscard]] Time time(std::size_t row) const {
        return row < rows_->size() ? (*rows_)[row].first : never;
    }

    std::shared_ptr<const Rows> rows_;  // shared, so that a checkpoint does not copy them
    std::size_t next_ = 0;
    Time played_;
};

}  // namespace greybox::devs
