#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include <greybox/core/detail/message.hpp>
#include <greybox/core/detail/stamp.hpp>
#include <greybox/schedule/detail/slots.hpp>

namespace greybox::detail {

struct Delivery {
    Stamp stamp;  // one round after it was sent
    Message* message;
    std::uint32_t sender;
    std::uint32_t port;
};

/// The events of one model, by stamp, then by the sender's place, then in sending order. Those
/// already read stay for as long as a rollback may need them.
class Inbox {
public:
    Inbox() = default;
    Inbox(const Inbox&) = delete;
    Inbox& operator=(const Inbox&) = delete;
    ~Inbox() = default;

    [[nodiscard]] bool has_unread() const { return unread_ != 0; }
    [[nodiscard]] std::size_t unread() const { return unread_; }
    [[nodiscard]] const Delivery& next() const { return *(items_.data() + first_unread()); }

    Delivery take() {
        const Delivery delivery = next();
        --unread_;
        return delivery;
    }

    /// True if it belongs before one that was already read.
    bool insert(const Delivery& delivery) {
        const std::size_t read = first_unread();
        if (place(delivery, 0) < read) return true;
        ++unread_;
        return false;
    }

    /// For a model that cannot go back: never before one that was read.
    void insert_unread(const Delivery& delivery) {
        place(delivery, first_unread());
        ++unread_;
    }

    /// True if it had not been read.
    bool remove(Message* message, std::uint32_t port) {
        for (std::size_t i = items_.size(); i-- > 0;) {
            if (items_[i].message != message || items_[i].port != port) continue;
            const bool unread = i >= first_unread();
            items_.erase(items_.begin() + static_cast<std::ptrdiff_t>(i));
            Outlet::release(message);
            if (unread) --unread_;
            return unread;
        }
        return false;
    }

    void mark_unread_from(Stamp stamp) {
        while (unread_ < items_.size() && items_[first_unread() - 1].stamp >= stamp) ++unread_;
    }

    /// Drops events that were read and are stamped before `time`.
    void forget_before(Time time) {
        const std::size_t read = first_unread();
        if (read == 0) return;
        std::size_t old = (items_.size() + 1) / 2;
        if (old > read || items_[old - 1].stamp.time >= time) return;
        while (old < read && items_[old].stamp.time < time) ++old;
        drop(old);
    }

    void forget_read() {
        if (unread_ == 0) {
            for (const Delivery& delivery : items_) Outlet::release(delivery.message);
            items_.clear();
        } else if (worth_dropping(first_unread(), items_.size())) {
            drop(first_unread());
        }
    }

private:
    static bool before(const Delivery& a, const Delivery& b) {
        return a.stamp != b.stamp ? a.stamp < b.stamp : a.sender < b.sender;
    }

    [[nodiscard]] std::size_t first_unread() const { return items_.size() - unread_; }

    /// Puts it in order, but not before index `lowest`, and gives its index.
    std::size_t place(const Delivery& delivery, std::size_t lowest) {
        ++delivery.message->holders;
        std::size_t i = items_.size();
        items_.push_back(delivery);
        for (; i > lowest && before(delivery, items_[i - 1]); --i) items_[i] = items_[i - 1];
        items_[i] = delivery;
        return i;
    }

    void drop(std::size_t count) {
        for (std::size_t i = 0; i < count; ++i) Outlet::release(items_[i].message);
        items_.erase(items_.begin(), items_.begin() + static_cast<std::ptrdiff_t>(count));
    }

    std::size_t unread_ = 0;
    std::vector<Delivery> items_;
};

}  // namespace greybox::detail
