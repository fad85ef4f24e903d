#pragma once

namespace greybox::devs {

/// A message that says nothing but that it came.
struct Signal {
    friend constexpr bool operator==(Signal, Signal) = default;
};

}  // namespace greybox::devs
