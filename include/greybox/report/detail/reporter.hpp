#pragma once

// Fills a report from a console, which owns it as one of its taps.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <typeinfo>
#include <utility>
#include <variant>
#include <vector>

#include <greybox/console/detail/run.hpp>
#include <greybox/report/detail/document.hpp>
#include <greybox/report/detail/step_tracer.hpp>
#include <greybox/stepping/crossing.hpp>

namespace greybox::detail {

class Reporter final : public Tap {
public:
    /// With no `ports`, it shows all outputs, those of models that join later too.
    static void attach(Run& run, std::shared_ptr<Document> document,
                       const std::vector<Target>& ports) {
        auto reporter = std::make_unique<Reporter>(run, std::move(document), ports.empty());
        run.trace(reporter->tracer_, &StepTracer::drain);
        for (const Target& port : ports) reporter->add_source(port);
        reporter->adopt();
        run.add_tap(std::move(reporter));
    }

    Reporter(Run& run, std::shared_ptr<Document> document, bool all_outputs)
        : run_(&run),
          document_(std::move(document)),
          page_(&document_->contents),
          tracer_(*page_),
          all_outputs_(all_outputs) {
        constexpr const char* strategies[] = {"exact", "paper", "conservative"};
        page_->strategy = strategies[static_cast<std::size_t>(run.options().strategy)];
        page_->threads = run.options().threads;
        page_->start = page_->end = run.time().ticks();
        tracer_.on_stranger = [this] { adopt(); };
        document_->refresh = [this] { refresh(); };
    }

    ~Reporter() override { document_->refresh = nullptr; }

    void show(Time now) override {
        adopt();
        document_->unwritten = true;
        page_->end = now.ticks();
        for (Source& source : sources_) {
            const Stamp stamp = source.signal->stamp_at(now);
            if (std::exchange(source.seen, stamp) != stamp) sample(source, now);
        }
        for (Watcher& watcher : watchers_) {
            Inbox& inbox = watcher.listener.inbox;
            if (!inbox.has_unread()) continue;
            while (inbox.has_unread() && inbox.next().stamp.time <= now)
                note(watcher, payload<Crossing>(*inbox.take().message));
            inbox.forget_read();
        }
    }

    void flush() override { tracer_.stop_clock(); }
    void close() override { document_->write(); }

    void failed(const std::exception_ptr& error) override {
        flush();
        try {
            std::rethrow_exception(error);
        } catch (const std::exception& exception) {
            page_->failure = exception.what();
        } catch (...) {
            page_->failure = "Something other than a std::exception was thrown.";
        }
        document_->write();
    }

    /// The document may outlive the console, so it gets all that a later page needs.
    void leave() noexcept override {
        try {
            refresh();
        } catch (...) {  // NOLINT(bugprone-empty-catch): the page keeps its earlier figures
        }
        document_->refresh = nullptr;
        document_->write_quietly();
    }

private:
    struct Source {
        Target port;
        const SignalBase* signal;
        Stamp seen = no_stamp;
        std::vector<std::int64_t> signals{};  // by element
    };

    struct Watcher {
        Listener listener;
        page::Watch* watch = nullptr;
        std::uint64_t count = 0;
        std::map<std::int64_t, std::uint64_t> matches;  // by signal
    };

    void adopt() {
        for (const Nodes nodes = run_->nodes(); adopted_ < nodes.size(); ++adopted_) {
            Node& node = *nodes[adopted_];
            tracer_.adopt(node, run_->time());
            for (std::uint32_t i = 0; i < node.links.size(); ++i) {
                const PortInfo& port = node.info->ports[i];
                if (all_outputs_ && port.kind == PortKind::output) add_source({&node, i});
                if (i >= node.info->model_ports && *port.type == typeid(EventOutput<Crossing>))
                    add_watcher({&node, i});
            }
        }
    }

    void add_source(Target port) {
        const SignalBase* signal = port.node->links[port.port].signal;
        if (!signal->has_cells()) return;
        if (sources_.size() == page::most_signals) {
            page_->signals_left_out = true;
        } else {
            sources_.push_back({port, signal});
        }
    }

    /// Nothing that the model has sent is uncommitted, so the listener misses nothing.
    void add_watcher(Target port) {
        if (watchers_.size() == page::most_watches) {
            page_->watches_left_out = true;
            return;
        }
        Watcher& watcher = watchers_.emplace_back();
        page_->watches.push_back({port.node->place, name_of(port)});
        watcher.watch = &page_->watches.back();
        port.node->links[port.port].targets.push_back({&watcher.listener, 0});
    }

    static const std::string& name_of(Target port) {
        return port.node->info->ports[port.port].name;
    }

    static double number_in(const Cell& cell) {
        if (const auto* real = std::get_if<double>(&cell)) return *real;
        if (const auto* whole = std::get_if<std::int64_t>(&cell))
            return static_cast<double>(*whole);
        return static_cast<double>(std::get<std::uint64_t>(cell));
    }

    /// An array that shrinks leaves gaps in the signals of its last elements.
    void sample(Source& source, Time now) {
        cells_.clear();
        source.signal->cells_at(now, cells_);
        if (!cells_.empty() && std::holds_alternative<std::string_view>(cells_[0])) return;
        if (cells_.size() > page::most_elements) page_->signals_left_out = true;
        while (source.signals.size() < std::min(cells_.size(), page::most_elements)) {
            std::string name = name_of(source.port);
            if (cells_.size() > 1) name += fmt::format("[{}]", source.signals.size());
            source.signals.push_back(document_->add_signal(source.port.node->place, name));
        }
        for (std::size_t i = 0; i < source.signals.size(); ++i) {
            if (source.signals[i] == page::nobody) continue;
            document_->add_sample(source.signals[i], now,
                                  i < cells_.size() ? number_in(cells_[i])
                                                    : std::numeric_limits<double>::quiet_NaN());
        }
    }

    void note(Watcher& watcher, const Crossing& crossing) {
        page::Watch& watch = *watcher.watch;
        const bool rising = crossing.direction == Direction::rising;
        const page::Span mark{crossing.time.ticks(), crossing.time.ticks(), 1};
        (rising ? watch.rising : watch.falling).add(mark);
        if (crossing.missed) watch.missed.add(mark);
        if (watcher.count++ == 0)
            watch.level = crossing.value + (rising ? -crossing.error : crossing.error);
        watch.worst = std::max(watch.worst, crossing.error);
        if (listed_++ < page::most_listed) {
            watch.listed.push_back(
                {mark.start, crossing.value, crossing.error, rising, crossing.missed});
            match(watcher, crossing);
        }
        page_->grew();
    }

    /// A watch reads the model, and not a port. It is drawn on the output that has had its value at
    /// most of its crossings, if there is one.
    void match(Watcher& watcher, const Crossing& crossing) {
        page::Watch& watch = *watcher.watch;
        const double rounding = 1e-14 * (std::abs(crossing.value) + crossing.error);
        std::uint64_t best = watch.listed.size() / 2;
        watch.signal = page::nobody;
        for (std::int64_t i = 0; const page::Signal& signal : page_->signals) {
            if (signal.model == watch.model) {
                const double value = signal.series.points().back().value;
                std::uint64_t& matches = watcher.matches[i];
                if (std::abs(value - crossing.value) <= rounding) ++matches;
                if (matches > best) {
                    best = matches;
                    watch.signal = i;
                }
            }
            ++i;
        }
    }

    void refresh() {
        if (!run_->host_has_turn()) fail("cannot write a report from inside a model");
        adopt();
        tracer_.stop_clock();
        page_->goal.reset();
        if (run_->goal() != never) page_->goal = run_->goal().ticks();
        page_->models.clear();
        page_->wires.clear();
        for (const auto& node : run_->nodes()) {
            page_->models.push_back(tracer_.summary(*node));
            for (std::uint32_t i = 0; i < node->links.size(); ++i) {
                const Link& link = node->links[i];
                if (link.driver.node != nullptr) add_wire(link.driver, {node.get(), i}, "sampled");
                for (const Target& target : link.targets) {
                    if (!target.node->listener) add_wire({node.get(), i}, target, "event");
                }
            }
            if (node->info->bus != nullptr && node->place < page::most_lanes) add_to_bus(*node);
        }
    }

    void add_to_bus(const Node& instance) {
        for (const auto& node : run_->nodes()) {
            if (node->info != instance.info->bus) continue;
            page_->wires.push_back({node->place, "instances", instance.place, "layer", "bus"});
        }
    }

    void add_wire(Target from, Target to, const char* kind) {
        if (std::max(from.node->place, to.node->place) >= page::most_lanes) return;
        page_->wires.push_back(
            {from.node->place, name_of(from), to.node->place, name_of(to), kind});
    }

    Run* run_;
    std::shared_ptr<Document> document_;
    page::Contents* page_;
    StepTracer tracer_;
    bool all_outputs_;
    std::size_t adopted_ = 0;
    std::size_t listed_ = 0;
    std::vector<Source> sources_;
    std::deque<Watcher> watchers_;
    std::vector<Cell> cells_;
};

}  // namespace greybox::detail
