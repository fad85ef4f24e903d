// error: GREYBOX_TICKS_PER_SECOND must be positive
#define GREYBOX_TICKS_PER_SECOND (-1)
#include <greybox/core/time.hpp>
