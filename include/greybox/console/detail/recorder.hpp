#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <fmt/format.h>

#include <greybox/console/detail/taps.hpp>
#include <greybox/io/csv_writer.hpp>
#include <greybox/io/detail/file.hpp>
#include <greybox/schedule/detail/graph.hpp>

namespace greybox::detail {

/// Whether a value of type T has cells.
template <class T>
consteval bool recordable() {
    if constexpr (Contiguous<T>) {
        return recordable<Element<T>>();
    } else {
        return std::is_arithmetic_v<T> || std::is_enum_v<T> || std::is_same_v<T, Time>;
    }
}

/// Writes sampled outputs to a CSV file, on a grid or whenever one of them is stamped.
class Recorder final : public Tap {
public:
    Recorder(std::filesystem::path path, const std::vector<Target>& ports,
             std::optional<Metronome> metronome)
        : path_(std::move(path)),
          metronome_(metronome),
          probe_(std::fopen(path_.string().c_str(), "ab")) {
        if (!probe_) fail("{}: cannot be written: {}", path_.string(), io::last_system_error());
        for (const Target& port : ports) {
            sources_.push_back({port.node->info, port.port, port.node->links[port.port].signal});
        }
    }

    [[nodiscard]] std::optional<Time> next() const override {
        return metronome_ ? std::optional(metronome_->next()) : std::nullopt;
    }

    void show(Time now) override {
        // A model's start may size its outputs, so the columns are not known before.
        if (!writer_) open(now);
        if (metronome_ ? !metronome_->beats(now) : !anything_new(now)) return;
        cells_.clear();
        for (const Source& source : sources_) {
            const std::size_t before = cells_.size();
            source.signal->cells_at(now, cells_);
            if (cells_.size() - before == source.width) continue;
            source.box->fail_at(
                source.port,
                fmt::format("its size went from {} to {}, which {} cannot hold; "
                            "give it an initial value of its full size, and keep that size",
                            source.width, cells_.size() - before, path_.string()));
        }
        writer_->cell(now);
        for (const Cell& cell : cells_) std::visit([&](auto value) { writer_->cell(value); }, cell);
        writer_->end_row();
    }

    void flush() override {
        if (writer_) writer_->flush();
    }

    void close() override {
        if (writer_) writer_->close();
    }

private:
    struct Source {
        const BoxBase* box;
        std::uint32_t port;
        const SignalBase* signal;
        std::size_t width = 0;
        Stamp seen = no_stamp;
    };

    void open(Time now) {
        std::vector<std::string> header{"time"};
        for (Source& source : sources_) {
            cells_.clear();
            source.signal->cells_at(now, cells_);
            source.width = cells_.size();
            const std::string name = source.box->name + "." + source.box->ports[source.port].name;
            for (std::size_t i = 0; i < source.width; ++i) {
                header.push_back(source.width == 1 ? name : fmt::format("{}[{}]", name, i));
            }
        }
        writer_.emplace(path_, header);
        probe_.reset();
    }

    bool anything_new(Time now) {
        bool any = false;
        for (Source& source : sources_) {
            if (source.width == 0) continue;
            const Stamp stamp = source.signal->stamp_at(now);
            any = std::exchange(source.seen, stamp) != stamp || any;
        }
        return any;
    }

    std::filesystem::path path_;
    std::optional<Metronome> metronome_;
    // Shows that the file can be written, and leaves its content alone. It stays open until the
    // writer is, so that the reader of a pipe does not see an end.
    io::File probe_;
    std::vector<Source> sources_;
    std::optional<CsvWriter> writer_;
    std::vector<Cell> cells_;
};

}  // namespace greybox::detail
