// What a console adds to each step of an FMU, beside a bare loop over the same FMUs.
// libraries: test_fmus
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <greybox/fmi/connect.hpp>

#include "benchmarks/support/benchmark.hpp"

namespace {

namespace gb = greybox;
namespace fmi = greybox::fmi;
namespace abi = fmi::detail::abi;

/// A chain of first-order lags, whose first has the input 1.
struct Chain {
    int version;
    bool white;
    std::size_t size;

    [[nodiscard]] std::filesystem::path file() const {
        return fmt::format("{}/{}{}.fmu", GREYBOX_FMUS, white ? "lag" : "lag_stateless", version);
    }
};

/// Exact in binary, so that both sides ask for the same steps.
constexpr double step_seconds = 1.0 / 512;

double run_console(const Chain& chain, int steps) {
    std::vector<fmi::Fmu> fmus;
    for (std::size_t i = 0; i < chain.size; ++i) {
        fmus.push_back(fmi::load(std::to_string(i), chain.file(),
                                 {.step = gb::Period::from_seconds(step_seconds)}));
    }
    fmus.front().input("u").set(1);
    gb::Console console{fmus};
    for (std::size_t i = 1; i < chain.size; ++i)
        console.add(fmi::connect(fmus[i - 1], "y", fmus[i], "u"));
    console.run_until(gb::Time::from_seconds(steps * step_seconds));
    return fmus.back().output("y").get();
}

void ignore(void*, abi::Text, abi::Status, abi::Text, abi::Text, ...) {}

/// One FMU, by its own functions. Only loading it takes the library's help.
struct Bare {
    explicit Bare(const Chain& chain)
        : description(fmi::read_description(chain.file())),
          unpacked(chain.file()),
          library(unpacked.folder(), chain.version, description.co_simulation->model_identifier),
          u(description.variables[fmi::detail::find_variable(description, "u")].value_reference),
          y(description.variables[fmi::detail::find_variable(description, "y")].value_reference) {
        const char* token = description.token.c_str();
        if (chain.version == 2) {
            handle = library.find<abi::v2::Instantiate>("Instantiate")(
                "bare", abi::v2::co_simulation, token, "file:///", &callbacks, 0, 0);
            library.find<abi::v2::SetupExperiment>("SetupExperiment")(handle, 0, 0, 0, 0, 0);
            library.find<abi::Plain>("EnterInitializationMode")(handle);
            set2 = library.find<abi::v2::Set<double>>("SetReal");
            get2 = library.find<abi::v2::Get<double>>("GetReal");
            step2 = library.find<abi::v2::DoStep>("DoStep");
        } else {
            handle = library.find<abi::v3::InstantiateCoSimulation>("InstantiateCoSimulation")(
                "bare", token, nullptr, false, false, false, false, nullptr, 0, nullptr, nullptr,
                nullptr);
            library.find<abi::v3::EnterInitialization>("EnterInitializationMode")(handle, false, 0,
                                                                                  0, false, 0);
            set3 = library.find<abi::v3::Set<double>>("SetFloat64");
            get3 = library.find<abi::v3::Get<double>>("GetFloat64");
            step3 = library.find<abi::v3::DoStep>("DoStep");
        }
        library.find<abi::Plain>("ExitInitializationMode")(handle);
        if (chain.white)
            save = library.find<abi::GetState>(chain.version == 2 ? "GetFMUstate" : "GetFMUState");
    }

    Bare(const Bare&) = delete;
    Bare& operator=(const Bare&) = delete;

    ~Bare() {
        if (state != nullptr)
            library.find<abi::FreeState>(set2 != nullptr ? "FreeFMUstate" : "FreeFMUState")(handle,
                                                                                            &state);
        library.find<abi::Plain>("Terminate")(handle);
        library.find<abi::Free>("FreeInstance")(handle);
    }

    fmi::Description description;
    fmi::detail::Unpacked unpacked;
    fmi::detail::Library library;
    abi::v2::Callbacks callbacks{&ignore, &std::calloc, &std::free, nullptr, nullptr};
    abi::Reference u, y;
    abi::Handle handle = nullptr;
    abi::State state = nullptr;
    double output = 0;
    abi::GetState* save = nullptr;
    abi::v2::Set<double>* set2 = nullptr;
    abi::v2::Get<double>* get2 = nullptr;
    abi::v2::DoStep* step2 = nullptr;
    abi::v3::Set<double>* set3 = nullptr;
    abi::v3::Get<double>* get3 = nullptr;
    abi::v3::DoStep* step3 = nullptr;
};

/// For white boxes it saves the state before each step, as any master must that retries a Discard.
template <int Version, bool White>
double run_loop(const std::vector<std::unique_ptr<Bare>>& fmus, int steps) {
    abi::Status worst = abi::ok;
    for (int step = 0; step < steps; ++step) {
        const double time = step * step_seconds;
        double input = 1;
        for (const auto& fmu : fmus) {
            const double before = fmu->output;
            if constexpr (White) worst |= fmu->save(fmu->handle, &fmu->state);
            if constexpr (Version == 2) {
                worst |= fmu->set2(fmu->handle, &fmu->u, 1, &input);
                worst |= fmu->step2(fmu->handle, time, step_seconds, White ? 0 : 1);
                worst |= fmu->get2(fmu->handle, &fmu->y, 1, &fmu->output);
            } else {
                bool event = false, ended = false, early = false;
                double reached = 0;
                worst |= fmu->set3(fmu->handle, &fmu->u, 1, &input, 1);
                worst |= fmu->step3(fmu->handle, time, step_seconds, !White, &event, &ended, &early,
                                    &reached);
                worst |= fmu->get3(fmu->handle, &fmu->y, 1, &fmu->output, 1);
            }
            input = before;
        }
    }
    if (worst != abi::ok) throw std::runtime_error("an FMU failed in the bare loop");
    return fmus.back()->output;
}

double run_loop(const Chain& chain, int steps) {
    std::vector<std::unique_ptr<Bare>> fmus;
    for (std::size_t i = 0; i < chain.size; ++i) fmus.push_back(std::make_unique<Bare>(chain));
    if (chain.version == 2)
        return chain.white ? run_loop<2, true>(fmus, steps) : run_loop<2, false>(fmus, steps);
    return chain.white ? run_loop<3, true>(fmus, steps) : run_loop<3, false>(fmus, steps);
}

/// The difference between two lengths of run leaves out the loading.
std::optional<double> instructions_a_step(const char* side, const Chain& chain) {
    constexpr int steps = 5000;
    const auto count = [&](int length) {
        return support::count_instructions({side, std::to_string(chain.version),
                                            chain.white ? "white" : "black",
                                            std::to_string(chain.size), std::to_string(length)});
    };
    const auto shorter = count(steps);
    if (!shorter) return std::nullopt;
    return static_cast<double>(count(2 * steps).value() - *shorter) / steps /
           static_cast<double>(chain.size);
}

void compare(const Chain& chain, bool small) {
    const std::string name = fmt::format("FMI {}, {} {} boxes", chain.version, chain.size,
                                         chain.white ? "white" : "black");
    const double result = run_console(chain, 1000);
    if (result != run_loop(chain, 1000) || !(result > 0))
        throw std::runtime_error(name + ": the console and the loop disagree");
    if (small) return;
    const auto ours = instructions_a_step("console", chain);
    if (!ours) return;
    const double theirs = instructions_a_step("loop", chain).value();
    support::report({name + ", a step of one", "instructions", *ours, "bare loop", theirs},
                    {*ours - theirs, "more", 150});
}

}  // namespace

int main(int argc, char** argv) {
    const std::vector<std::string> words(argv + 1, argv + argc);
    try {
        if (words.size() == 5) {
            const Chain chain{std::stoi(words[1]), words[2] == "white", std::stoul(words[3])};
            support::keep(words[0] == "console" ? run_console(chain, std::stoi(words[4]))
                                                : run_loop(chain, std::stoi(words[4])));
            return 0;
        }
        const bool small = words == std::vector<std::string>{"--small"};
        if (!small && !words.empty()) {
            fmt::print(
                "Usage: fmi [--small]\n       fmi console|loop 2|3 white|black FMUS STEPS\n");
            return words[0] == "--help" ? 0 : 2;
        }
        for (const bool white : {false, true}) {
            for (const int version : {2, 3}) {
                for (const std::size_t size : {2U, 10U}) compare({version, white, size}, small);
            }
        }
    } catch (const std::exception& error) {
        fmt::print(stderr, "fmi: {}\n", error.what());
        return 1;
    }
}
