#include "room.hpp"

void Room::step(greybox::Step) {
    air = first_air + warming * ++*steps;
}
