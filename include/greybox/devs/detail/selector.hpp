#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <iterator>
#include <string>
#include <vector>

#include <greybox/devs/detail/structure.hpp>

namespace greybox::devs::detail {

/// The imminent atomics of classic DEVS, and the choice among them. The atomics of a coupled model
/// have consecutive numbers, so its imminent components are ranges of one sorted list.
class Selector {
public:
    /// Keeps the hierarchy only if some model has a `select`.
    void read(const Structure& structure) {
        levels_.clear();
        const auto& all = structure.components;
        if (std::none_of(all.begin(), all.end(),
                         [](const auto& one) { return one.select != nullptr; }))
            return;
        for (std::uint32_t i = 0; i < all.size(); ++i) {
            levels_.push_back(
                {all[i].identity.address, all[i].select, all[i].first_atom, all[i].end_atom});
            if (all[i].select != nullptr) levels_.back().name = structure.path(i);
            if (all[i].parent == nobody) continue;
            levels_[all[i].parent].components.push_back(i);
            levels_[all[i].parent].identities.push_back(all[i].identity);
        }
    }

    [[nodiscard]] bool empty() const { return imminent_.empty(); }
    void clear() { imminent_.clear(); }
    void insert(std::uint32_t atom) { imminent_.insert(at_or_before(atom), atom); }
    void erase(std::uint32_t atom) { imminent_.erase(at_or_before(atom)); }

    /// Adds atomics in rising order to an empty list.
    void fill(const std::uint32_t* first, const std::uint32_t* last) {
        imminent_.assign(std::reverse_iterator(last), std::reverse_iterator(first));
    }

    [[nodiscard]] std::uint32_t choose(Time now) {
        if (levels_.empty() || imminent_.size() == 1) return imminent_.back();
        const Level* level = levels_.data();
        while (!level->components.empty()) {
            places_.clear();
            for (std::uint32_t atom = first_from(level->first); atom < level->end;) {
                const auto component =
                    std::partition_point(level->components.begin(), level->components.end(),
                                         [&](std::uint32_t i) { return levels_[i].end <= atom; });
                places_.push_back(static_cast<std::size_t>(component - level->components.begin()));
                if (level->select == nullptr) break;
                atom = first_from(levels_[*component].end);
            }
            level = &levels_[level->components[places_.size() > 1 ? ask(*level, now) : places_[0]]];
        }
        return level->first;
    }

private:
    struct Level {
        const void* model;
        Select select;
        std::uint32_t first, end;
        std::string name{};
        std::vector<std::uint32_t> components{};
        std::vector<Identity> identities{};
    };

    std::vector<std::uint32_t>::iterator at_or_before(std::uint32_t atom) {
        return std::lower_bound(imminent_.begin(), imminent_.end(), atom, std::greater<>{});
    }

    [[nodiscard]] std::uint32_t first_from(std::uint32_t atom) const {
        const auto found = std::lower_bound(imminent_.rbegin(), imminent_.rend(), atom);
        return found != imminent_.rend() ? *found : nobody;
    }

    [[nodiscard]] std::size_t ask(const Level& level, Time now) const {
        std::size_t place = 0;
        try {
            place = level.select(level.model, {places_, level.identities});
        } catch (const std::exception& exception) {
            throw ModelError(level.name, "", now, exception.what(), std::current_exception());
        }
        if (!std::binary_search(places_.begin(), places_.end(), place)) {
            throw ModelError(
                level.name, "", now,
                fmt::format("select() chose component {}, which is not imminent", place));
        }
        return place;
    }

    std::vector<std::uint32_t> imminent_;  // falling, so that the first is the cheapest to take
    std::vector<Level> levels_;
    std::vector<std::size_t> places_;
};

}  // namespace greybox::devs::detail
