// error: only the native tuples of its own layer
#include <greybox/layer/outbox.hpp>
#include <greybox/traffic/micro.hpp>

#include "../post.hpp"

void leave(greybox::layer::Outbox<greybox::traffic::Micro>& outbox) {
    outbox.send(post::Parcel{});
}
