// error: this is not settable
#include <greybox/layer/client.hpp>
#include <greybox/traffic/micro.hpp>

using namespace greybox::traffic;

void tilt(const greybox::layer::Client<Micro>& road) {
    road.set<Vehicle::Slope>("car", 5.0);
}
