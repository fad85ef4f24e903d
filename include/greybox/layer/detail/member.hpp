#pragma once

// An instance as the bus sees it, and the regions of one domain.

#include <memory>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <greybox/core/period.hpp>
#include <greybox/layer/detail/binding.hpp>
#include <greybox/proxy/detail/box.hpp>

namespace greybox::layer::detail {

class Group;

struct Member {
    Member() = default;
    Member(const Member&) = delete;
    Member& operator=(const Member&) = delete;
    virtual ~Member() = default;

    /// Tells the simulator of `region`.
    virtual void assign() = 0;

    template <class Op>
    [[nodiscard]] bool provides() const {
        return table[index_of<Op>] != nullptr;
    }

    /// Whether it is at the start of a step.
    [[nodiscard]] bool stands_at(Time now) const { return !started || time == now; }

    std::string name;
    Region region;
    Group* group = nullptr;
    void* simulator = nullptr;
    std::vector<Erased> table;
    std::weak_ptr<greybox::detail::BoxBase> box;
    Time time;
    greybox::detail::Grid grid;  // at the end of its next step
    bool started = false;
};

template <LayerType L>
struct MemberOf : Member {
    Outbox<L> outbox;
};

template <Simulator S>
struct Seat final : MemberOf<typename S::Layer> {
    explicit Seat(S&& given) : held(std::move(given)) {
        this->simulator = &held;
        this->table = detail::bind(held);
    }

    void assign() override { detail::assign(held, this->region, this->outbox); }

    S held;
};

/// Who is responsible for each place.
class Domain {
public:
    using Claim = std::pair<Member*, const Region*>;

    Domain() = default;

    /// It is an error if the regions are not disjoint.
    Domain(std::string_view name, std::span<const Claim> claims) {
        for (const auto& [member, region] : claims) {
            const auto overlap = [&, second = member](const Member& first, std::string_view what) {
                fail(
                    "the regions of the instances '{}' and '{}' overlap: both hold {} of the "
                    "domain '{}'",
                    first.name, second->name, what, name);
            };
            if (region->is_everywhere()) {
                if (everywhere_ != nullptr) overlap(*everywhere_, "all");
                everywhere_ = member;
            }
            for (const std::string& place : region->places()) {
                const auto [entry, added] = owners_.emplace(place, member);
                if (!added) overlap(*entry->second, fmt::format("the place '{}'", place));
            }
        }
        for (const auto& [member, region] : claims) {
            if (everywhere_ == nullptr || region->places().empty()) continue;
            fail(
                "the regions of the instances '{}' and '{}' overlap: the first holds all of the "
                "domain '{}', and the second the place '{}'",
                everywhere_->name, member->name, name, region->places().front());
        }
    }

    /// Null if nobody is.
    [[nodiscard]] Member* owner(const std::string& place) const {
        if (everywhere_ != nullptr) return everywhere_;
        const auto entry = owners_.find(place);
        return entry != owners_.end() ? entry->second : nullptr;
    }

private:
    std::unordered_map<std::string, Member*> owners_;
    Member* everywhere_ = nullptr;
};

}  // namespace greybox::layer::detail
