// It is here, and has these options, so that it is compiled with the tests of all the learners.
// options: -O2

#include <fuzz/entity.hpp>
#include <fuzz/mutations.hpp>
#include <support/catch.hpp>
#include <support/sanitizer.hpp>

TEST_CASE("a mutated entity of any learner is refused, or predicts and can be saved again") {
    fuzz::check_mutations(fuzz::entity::target(), support::cases(5000));
}
