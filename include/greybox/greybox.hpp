#pragma once

// Proxies and the console: all that a co-simulation needs. ODE models, which need Eigen, and the
// table reader have headers of their own.

#include <greybox/console/console.hpp>
#include <greybox/proxy/black_box.hpp>
#include <greybox/proxy/direct.hpp>
#include <greybox/proxy/hold.hpp>
#include <greybox/proxy/white_box.hpp>
