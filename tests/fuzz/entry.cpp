// libFuzzer's way into a target. tests/fuzz/run includes the target's header, and defines TARGET as
// its namespace.

#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <string>
#include <string_view>

#include <fmt/format.h>

namespace {

const fuzz::Target& target() {
    static const fuzz::Target made = fuzz::TARGET::target();
    return made;
}

// libFuzzer's own limits are on wall time, which says little on a busy machine.
double cpu_seconds = 0;
constexpr itimerval longest_input{{}, {5, 0}};

void report_hang(int /*signal*/) {
    constexpr std::string_view text = "One input has taken 5 s of CPU time.\n";
    static_cast<void>(::write(STDERR_FILENO, text.data(), text.size()));
    std::abort();
}

}  // namespace

/// With FUZZ_SECONDS set, it writes the samples and the dictionary into the working directory.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
    std::signal(SIGPROF, report_hang);
    const char* const seconds = std::getenv("FUZZ_SECONDS");
    if (seconds == nullptr) return 0;
    cpu_seconds = std::stod(seconds);
    for (int number = 0; const std::string& sample : target().samples) {
        fuzz::require(target().read(sample), "each sample is taken");
        std::ofstream{fmt::format("seeds/sample-{}", ++number), std::ios::binary} << sample;
    }
    std::ofstream dictionary{"dictionary"};
    for (const std::string& word : target().words) {
        dictionary << '"';
        for (const char c : word) dictionary << fmt::format("\\x{:02x}", c & 0xFF);
        dictionary << "\"\n";
    }
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (cpu_seconds > 0 && static_cast<double>(std::clock()) > cpu_seconds * CLOCKS_PER_SEC) {
        std::raise(SIGUSR1);  // libFuzzer then ends with its figures.
    }
    constexpr itimerval off{};
    ::setitimer(ITIMER_PROF, &longest_input, nullptr);
    target().read({reinterpret_cast<const char*>(data), size});
    ::setitimer(ITIMER_PROF, &off, nullptr);
    return 0;
}
