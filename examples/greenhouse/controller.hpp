#pragma once

#include <greybox/core/time.hpp>
#include <greybox/devs/ports.hpp>
#include <greybox/stepping/crossing.hpp>

namespace greenhouse {

/// Two thermostats, as one DEVS model. Each input gets the crossings of both ends of its band.
struct Controller {
    greybox::devs::In<greybox::Crossing> cold;
    greybox::devs::In<greybox::Crossing> hot;
    greybox::devs::Out<bool> burner;
    greybox::devs::Out<bool> vents;
    bool heating = false;
    bool venting = false;
    bool changed = false;

    void external() {
        if (!cold.empty()) heating = cold.back().direction == greybox::Direction::falling;
        if (!hot.empty()) venting = hot.back().direction == greybox::Direction::rising;
        changed = true;
    }

    [[nodiscard]] greybox::Time time_advance() const {
        return changed ? greybox::Time{} : greybox::never;
    }

    void output() const {
        burner.send(heating);
        vents.send(venting);
    }

    void internal() { changed = false; }
};

}  // namespace greenhouse
