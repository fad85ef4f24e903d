// The workloads in SystemC, by its cheapest means: SC_METHODs with static sensitivity, and plain
// sc_events in place of signals and FIFOs. A notification is immediate wherever the result allows.

// packages: libsystemc-dev
// libraries: systemc
// options: -DSC_CPLUSPLUS=201703L

#include "systemc.hpp"

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include <systemc>

namespace bench::systemc {
namespace {

using sc_core::sc_event;
using sc_core::sc_module;
using sc_core::sc_module_name;
using sc_core::sc_start;
using sc_core::sc_time;
using sc_core::SC_ZERO_TIME;

sc_time span(std::int64_t nanoseconds) {
    return sc_time::from_value(static_cast<sc_time::value_type>(nanoseconds));
}

std::int64_t now() {
    return static_cast<std::int64_t>(sc_core::sc_time_stamp().value());
}

/// Elaborates and initialises, which belongs to the building of a model.
void elaborate() {
    sc_start(SC_ZERO_TIME);
}

struct Channel {
    sc_event written;
    std::uint64_t value = 0;

    void write(std::uint64_t message) {
        value = message;
        written.notify();
    }
};

/// One activation does both transitions, and the delta cycle is the time advance of zero.
struct Stone : sc_module {
    SC_HAS_PROCESS(Stone);

    Stone(const sc_module_name& name, const sc_event& input, const Stone* previous)
        : sc_module(name), in(input), chain(previous != nullptr ? &previous->out : nullptr) {
        SC_METHOD(react);
        sensitive << in;
        if (chain != nullptr) sensitive << *chain;
        dont_initialize();
    }

    void react() {
        ++outcome.external;
        if (in.triggered()) ++outcome.checksum;
        if (chain != nullptr && chain->triggered()) ++outcome.checksum;
        out.notify(SC_ZERO_TIME);
        ++outcome.internal;
    }

    const sc_event& in;
    const sc_event* chain;
    sc_event out;
    Outcome outcome;
};

struct Level : sc_module {
    Level(const sc_module_name& name, const sc_event& in, const Hi& hi) : sc_module(name) {
        if (hi.depth > 1) child = std::make_unique<Level>("c", in, Hi{hi.width, hi.depth - 1});
        for (std::size_t i = 0; i < (child ? hi.width - 1 : 1); ++i) {
            stones.push_back(std::make_unique<Stone>(("s" + std::to_string(i)).c_str(), in,
                                                     i > 0 ? stones.back().get() : nullptr));
        }
    }

    std::unique_ptr<Level> child;
    std::vector<std::unique_ptr<Stone>> stones;
};

class HiSide {
public:
    explicit HiSide(const Hi& hi) : top_("top", in_, hi) { elaborate(); }

    void run_lap() {
        in_.notify(SC_ZERO_TIME);
        sc_start();
    }

    [[nodiscard]] Outcome outcome() const {
        Outcome sum;
        for (const Level* level = &top_; level != nullptr; level = level->child.get()) {
            for (const auto& stone : level->stones) sum.add(stone->outcome);
        }
        return sum;
    }

private:
    sc_event in_;
    Level top_;
};

struct Holder : sc_module {
    SC_HAS_PROCESS(Holder);

    Holder(const sc_module_name& name, std::size_t place) : sc_module(name), state(place) {
        SC_METHOD(fire);
        sensitive << deadline;
        dont_initialize();
        SC_METHOD(receive);
        sensitive << in.written;
        dont_initialize();
        deadline.notify(span(state.draw()));
    }

    void fire() {
        out->write(state.outcome.internal++);
        deadline.notify(span(state.draw()));
    }

    void receive() {
        ++state.outcome.external;
        state.outcome.receive(now(), in.value);
    }

    HoldState state;
    sc_event deadline;
    Channel in;
    Channel* out = nullptr;
};

class HoldSide {
public:
    explicit HoldSide(const Hold& hold) : hold_(hold) {
        for (std::size_t i = 0; i < hold.atomics; ++i) {
            ring_.push_back(std::make_unique<Holder>(("h" + std::to_string(i)).c_str(), i));
        }
        for (std::size_t i = 0; i < hold.atomics; ++i) {
            ring_[i]->out = &ring_[(i + 1) % hold.atomics]->in;
        }
        elaborate();
    }

    void run_lap() { sc_start(span(hold_.end_of(++lap_) - now())); }

    [[nodiscard]] Outcome outcome() const {
        Outcome sum;
        for (const auto& holder : ring_) sum.add(holder->state.outcome);
        return sum;
    }

private:
    Hold hold_;
    std::int64_t lap_ = 0;
    std::vector<std::unique_ptr<Holder>> ring_;
};

struct Generator : sc_module {
    SC_HAS_PROCESS(Generator);

    explicit Generator(const sc_module_name& name) : sc_module(name) {
        SC_METHOD(generate);
        sensitive << due;
        dont_initialize();
        due.notify(period);
    }

    void generate() {
        out.write(outcome.internal++);
        due.notify(period);
    }

    const sc_time period = span(Gpt::period);
    sc_event due;
    Channel out;
    Outcome outcome;
};

struct Processor : sc_module {
    SC_HAS_PROCESS(Processor);

    Processor(const sc_module_name& name, const Channel& jobs) : sc_module(name), in(jobs) {
        SC_METHOD(accept);
        sensitive << in.written;
        dont_initialize();
        SC_METHOD(finish);
        sensitive << due;
        dont_initialize();
    }

    void accept() {
        ++outcome.external;
        if (busy) return;
        busy = true;
        job = in.value;
        due.notify(service);
    }

    void finish() {
        out.write(job);
        ++outcome.internal;
        busy = false;
    }

    const sc_time service = span(Gpt::service);
    const Channel& in;
    sc_event due;
    Channel out;
    bool busy = false;
    std::uint64_t job = 0;
    Outcome outcome;
};

struct Transducer : sc_module {
    SC_HAS_PROCESS(Transducer);

    Transducer(const sc_module_name& name, const Channel& sent_jobs, const Channel& done_jobs)
        : sc_module(name), sent(sent_jobs), done(done_jobs) {
        SC_METHOD(note_sent);
        sensitive << sent.written;
        dont_initialize();
        SC_METHOD(note_done);
        sensitive << done.written;
        dont_initialize();
    }

    void note_sent() {
        ++outcome.external;
        outcome.receive(now(), sent.value);
    }

    void note_done() {
        ++outcome.external;
        outcome.receive(now(), ~done.value);
    }

    const Channel& sent;
    const Channel& done;
    Outcome outcome;
};

class GptSide {
public:
    explicit GptSide(const Gpt& gpt) : gpt_(gpt) { elaborate(); }

    void run_lap() { sc_start(span(gpt_.end_of(++lap_) - now())); }

    [[nodiscard]] Outcome outcome() const {
        Outcome sum;
        sum.add(generator_.outcome);
        sum.add(processor_.outcome);
        sum.add(transducer_.outcome);
        return sum;
    }

private:
    Gpt gpt_;
    std::int64_t lap_ = 0;
    Generator generator_{"generator"};
    Processor processor_{"processor", generator_.out};
    Transducer transducer_{"transducer", generator_.out, processor_.out};
};

/// SystemC calls `sc_main`, which takes no state.
std::function<void()> main_body;

/// Taking 100,000 modules apart is quadratic in SystemC, so the side is left to the process's end.
template <class Side>
class Kept {
public:
    template <class Workload>
    explicit Kept(const Workload& workload) : side_(new Side{workload}) {}

    void run_lap() { side_->run_lap(); }
    [[nodiscard]] Outcome outcome() const { return side_->outcome(); }

private:
    Side* side_;
};

template <class Side, class Workload>
Sample simulate(const Workload& workload, int laps) {
    Sample sample;
    main_body = [&] {
        sc_core::sc_set_time_resolution(1, sc_core::SC_NS);
        sample = measure<Kept<Side>>(workload, laps);
    };
    setenv("SYSTEMC_DISABLE_COPYRIGHT_MESSAGE", "1", 1);
    char name[] = "devs";
    char* arguments[] = {name, nullptr};
    if (sc_core::sc_elab_and_sim(1, arguments) != 0) throw std::runtime_error("SystemC failed");
    return sample;
}

}  // namespace

Sample run(const Hi& hi, int laps) {
    return simulate<HiSide>(hi, laps);
}

Sample run(const Hold& hold, int laps) {
    return simulate<HoldSide>(hold, laps);
}

Sample run(const Gpt& gpt, int laps) {
    return simulate<GptSide>(gpt, laps);
}

}  // namespace bench::systemc

int sc_main(int, char*[]) {
    bench::systemc::main_body();
    return 0;
}
