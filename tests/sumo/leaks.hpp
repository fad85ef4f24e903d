#pragma once

// SUMO's XML parser, and the converters that it opens, keep a few hundred bytes from each load.
// LeakSanitizer overlooks only what those two libraries allocate, so a leak of ours or in libsumo
// itself still fails.

// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" [[gnu::weak]] const char* __lsan_default_suppressions() {
    return "leak:libxerces-c\nleak:libicuuc\n";
}
