#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <greybox/core/detail/value.hpp>
#include <greybox/schedule/detail/cells.hpp>
#include <greybox/schedule/detail/node.hpp>

namespace greybox::detail {

/// Reads a value of one port's type, and writes one of another's.
using Conversion = std::function<void(const void* from, void* to)>;

/// The values of one sampled port over time.
class SignalBase {
public:
    SignalBase() = default;
    SignalBase(const SignalBase&) = delete;
    SignalBase& operator=(const SignalBase&) = delete;
    virtual ~SignalBase() = default;

    [[nodiscard]] virtual const void* value_at(Time time) const = 0;
    [[nodiscard]] virtual Stamp stamp_at(Time time) const = 0;
    virtual void cells_at(Time time, std::vector<Cell>& cells) const = 0;
    [[nodiscard]] virtual bool has_cells() const = 0;
    virtual void set(Timeline& timeline, Stamp stamp, const void* value) = 0;

    /// Replaces the real numbers in the latest value with those from `next` on.
    virtual void set_numbers(Timeline& timeline, Stamp stamp, const double*& next) = 0;

    /// Turns an input's own signal into a view of `source`.
    virtual void derive(const SignalBase& source, Conversion convert) = 0;

    /// Makes what was written to the history from `stamp` on stale.
    virtual void undo(Stamp stamp) = 0;
    [[nodiscard]] virtual Stamp first_stale() const = 0;
    virtual void drop_stale_through(Timeline& timeline, Stamp stamp) = 0;

    std::vector<Node*> readers;
    bool has_value = true;

protected:
    /// Rolls back the readers that read between the two times.
    void changed(Timeline& timeline, Time from, Time until) const {
        for (Node* reader : readers) {
            if (reader->at.last.time < from) continue;
            Stamp first = no_stamp;
            for (std::size_t i = reader->records; i-- > 0;) {
                const Record& record = reader->record(i);
                if (record.stamp.time < from) break;
                if (record.reads() && record.stamp.time < until) first = record.stamp;
            }
            if (first < reader->dirty) {
                reader->dirty = first;
                reader->reschedule(timeline);
            }
        }
    }
};

/// While no model is more than one step ahead of the others, two values are all the past that a
/// reader can ask for. Otherwise there is a history, back to the committed time.
template <std::copyable T>
class Signal final : public SignalBase {
public:
    /// For an input that only the host sets, `edition` is null.
    Signal(const T& initial, const Edition* edition, bool with_history)
        : edition_(edition != nullptr ? edition : &only_edition), values_{initial, initial} {
        if (!with_history) return;
        history_ = std::make_unique<History>();
        history_->entries.add({{before_all, 0}, initial});
        edition_ = &no_edition;
    }

    [[nodiscard, gnu::always_inline]] const T& at(Time time) const {
        if (time >= edition_->since) return values_[edition_->latest];
        if (history_) [[unlikely]] {
            return entry_at(time).value;
        }
        return values_[edition_->latest ^ 1U];
    }

    /// Only where there is no history.
    [[gnu::always_inline]] void write(std::size_t latest, const T& value) {
        values_[latest] = value;
    }

    [[nodiscard]] const void* value_at(Time time) const override { return &at(time); }

    [[nodiscard]] Stamp stamp_at(Time time) const override {
        if (history_) return entry_at(time).stamp;
        return edition_->stamps[edition_->latest ^ (time >= edition_->since ? 0U : 1U)];
    }

    void cells_at(Time time, std::vector<Cell>& cells) const override { flatten(at(time), cells); }

    void set(Timeline& timeline, Stamp stamp, const void* value) override {
        has_value = true;
        if (history_) {
            extend(timeline, stamp, *static_cast<const T*>(value));
        } else {
            write(edition_->latest, *static_cast<const T*>(value));
        }
    }

    [[nodiscard]] bool has_cells() const override { return holds_cells<T>(); }

    void set_numbers(Timeline& timeline, Stamp stamp, const double*& next) override {
        if constexpr (holds_cells<T>()) {
            T& value = values_[edition_->latest];
            if (history_) value = at(stamp.time);
            unflatten(value, next);
            if (history_) extend(timeline, stamp, value);
        }
    }

    void derive(const SignalBase& source, Conversion convert) override {
        history_ = std::make_unique<History>();
        history_->entries.add({{before_all, 0}, values_[0]});
        history_->source = &source;
        history_->convert = std::move(convert);
        edition_ = &no_edition;
        has_value = true;
    }

    void undo(Stamp stamp) override {
        while (history_->entries[history_->live - 1].stamp >= stamp) --history_->live;
    }

    [[nodiscard]] Stamp first_stale() const override {
        if (!history_ || history_->live == history_->entries.size()) return no_stamp;
        return history_->entries[history_->live].stamp;
    }

    void drop_stale_through(Timeline& timeline, Stamp stamp) override {
        while (first_stale() != no_stamp && first_stale() <= stamp) drop_first_stale(timeline);
    }

private:
    struct Entry {
        Stamp stamp;
        T value;
    };

    struct History {
        Slots<Entry> entries;
        std::size_t live = 1;  // the entries from here on are stale, and can still be read

        // A view has one entry, which is worked out for each read.
        const SignalBase* source = nullptr;
        Conversion convert;
    };

    [[nodiscard, gnu::noinline]] const Entry& entry_at(Time time) const {
        Slots<Entry>& entries = history_->entries;
        if (history_->source != nullptr)
            history_->convert(history_->source->value_at(time), &entries[0].value);
        std::size_t low = 0;
        std::size_t high = entries.size();
        while (high - low > 1) {
            const std::size_t middle = low + (high - low) / 2;
            (entries[middle].stamp.time <= time ? low : high) = middle;
        }
        return entries[low];
    }

    void entry_changed(Timeline& timeline, std::size_t i) const {
        const Slots<Entry>& entries = history_->entries;
        changed(timeline, entries[i].stamp.time,
                i + 1 < entries.size() ? entries[i + 1].stamp.time : never);
    }

    void drop_first_stale(Timeline& timeline) {
        Slots<Entry>& entries = history_->entries;
        std::size_t& live = history_->live;
        if (!identical(entries[live - 1].value, entries[live].value)) entry_changed(timeline, live);
        entries.erase(live, live + 1);
    }

    void extend(Timeline& timeline, Stamp stamp, const T& value) {
        Slots<Entry>& entries = history_->entries;
        std::size_t& live = history_->live;
        while (first_stale() < stamp) drop_first_stale(timeline);
        if (live > 1 && entries[live - 1].stamp == stamp) --live;  // it is written again
        if (first_stale() == stamp) {
            if (!identical(entries[live].value, value)) {
                entries[live].value = value;
                entry_changed(timeline, live);
            }
        } else {
            if (Entry* entry = entries.reuse()) {
                entry->stamp = stamp;
                entry->value = value;
            } else {
                entries.add({stamp, value});
            }
            entries.move_last_to(live);
            if (!identical(entries[live - 1].value, value)) entry_changed(timeline, live);
        }
        ++live;

        // The last entry before the committed time still holds at that time.
        const std::size_t old = entries.size() / 2;
        if (old > 0 && old < live && entries[old].stamp.time < timeline.committed) {
            entries.erase(0, old);
            live -= old;
        }
    }

    static constexpr Edition only_edition{};
    static constexpr Edition no_edition{.since = never};  // so that every read misses the short cut

    const Edition* edition_;
    std::unique_ptr<History> history_;
    std::array<T, 2> values_;
};

}  // namespace greybox::detail
