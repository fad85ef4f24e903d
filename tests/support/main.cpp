#define CATCH_CONFIG_RUNNER
#include "catch.hpp"
#include "skip.hpp"

int main(int argc, char** argv) {
    Catch::Session session;
#if !__has_include(<catch2/catch_all.hpp>)
    // As in Catch2 3, a filter that selects nothing is a failure.
    session.configData().warnings = Catch::WarnAbout::NoTests;
#endif
    // Catch2 returns the number of failures, which could be mistaken for the code of a skip.
    if (session.run(argc, argv) != 0) return 1;
    constexpr int skip_code = 77;
    return support::skipped ? skip_code : 0;
}
