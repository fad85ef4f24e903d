#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/core/ports.hpp>
#include <greybox/proxy/model.hpp>

namespace greybox::detail {

/// Copies, even where a const member, a reference or a lambda forbids assignment.
template <std::copy_constructible T>
void overwrite(T& target, const T& source) {
    if constexpr (std::is_copy_assignable_v<T>) {
        target = source;
    } else {
        T copy(source);
        std::destroy_at(&target);
        std::construct_at(&target, std::move(copy));
    }
}

/// A saved state of a white box. Saving into it again reuses its memory.
template <class M>
class Snapshot {
public:
    explicit Snapshot(M& model) : copy_(model) {}
    void save(M& model) { overwrite<M>(copy_, model); }
    void restore(M& model) const { overwrite(model, copy_); }
    [[nodiscard]] const M& model() const { return copy_; }

private:
    M copy_;
};

/// A model that saves itself need not think of its ports: their values are kept here.
template <SavesItself M>
class Snapshot<M> {
public:
    explicit Snapshot(M& model) : state_(model.save()) {
        for_each_value(model, [&]<class T>(T& value, std::size_t) {
            values_.push_back(std::make_shared<T>(value));
        });
    }

    Snapshot(Snapshot&&) noexcept = default;
    Snapshot& operator=(Snapshot&&) noexcept = default;
    Snapshot(const Snapshot&) = delete;
    Snapshot& operator=(const Snapshot&) = delete;
    ~Snapshot() = default;

    void save(M& model) {
        if constexpr (requires { model.save(state_); }) {
            model.save(state_);
        } else {
            state_ = model.save();
        }
        for_each_value(model, [&]<class T>(T& value, std::size_t i) { kept<T>(i) = value; });
    }

    void restore(M& model) const {
        model.restore(state_);
        for_each_value(model, [&]<class T>(T& value, std::size_t i) { value = kept<T>(i); });
    }

private:
    template <class Use>
    static void for_each_value(M& model, Use&& use) {
        std::size_t count = 0;
        for_each_port(model, [&]<class P>(P& port, std::uint32_t) {
            if constexpr (port_kind<P> == PortKind::input || port_kind<P> == PortKind::output) {
                use(PortAccess::value(port), count++);
            }
        });
    }

    template <class T>
    T& kept(std::size_t i) const {
        return *static_cast<T*>(values_[i].get());
    }

    decltype(std::declval<M&>().save()) state_;
    std::vector<std::shared_ptr<void>> values_;
};

}  // namespace greybox::detail
