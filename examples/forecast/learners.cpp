// options: -O2
#include "learners.hpp"

#include <greybox/learn/all_learners.hpp>

greybox::learn::Learners forecast::learners() {
    return greybox::learn::all_learners();
}
