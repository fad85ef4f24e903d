#pragma once

#include <concepts>
#include <cstdint>
#include <utility>
#include <vector>

#include <greybox/core/time.hpp>
#include <greybox/devs/ports.hpp>

namespace greybox::devs {

struct CollectorOptions {
    /// False only counts, so that neither the memory nor a checkpoint grows with the run.
    bool keep = true;
};

/// Counts the messages that it gets, and keeps each with its time.
template <std::copyable T>
class Collector {
public:
    using Rows = std::vector<std::pair<Time, T>>;

    In<T> in;

    Collector() = default;
    explicit Collector(CollectorOptions options) : options_(options) {}

    [[nodiscard]] std::uint64_t count() const { return count_; }
    [[nodiscard]] const Rows& rows() const { return rows_; }

    void ports(auto& visit) { visit("in", in); }

    void external(Time /*elapsed*/, Time now) {
        count_ += in.size();
        if (!options_.keep) return;
        for (const T& value : in) rows_.emplace_back(now, value);
    }

private:
    CollectorOptions options_;
    std::uint64_t count_ = 0;
    Rows rows_;
};

}  // namespace greybox::devs
