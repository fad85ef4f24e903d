#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace greybox::layer {

/// The places of a domain that one instance is responsible for. They need not lie in space.
class Region {
public:
    Region() = default;
    Region(std::initializer_list<std::string> places) : Region(std::vector(places)) {}
    Region(std::vector<std::string> places) : places_(std::move(places)) {
        std::sort(places_.begin(), places_.end());
        places_.erase(std::unique(places_.begin(), places_.end()), places_.end());
    }

    /// The whole domain.
    [[nodiscard]] static Region everywhere() {
        Region region;
        region.everywhere_ = true;
        return region;
    }

    [[nodiscard]] bool is_everywhere() const { return everywhere_; }

    /// In order, and none for the whole domain.
    [[nodiscard]] const std::vector<std::string>& places() const { return places_; }

    [[nodiscard]] bool contains(std::string_view place) const {
        return everywhere_ || std::binary_search(places_.begin(), places_.end(), place);
    }

    friend bool operator==(const Region&, const Region&) = default;

private:
    std::vector<std::string> places_;
    bool everywhere_ = false;
};

}  // namespace greybox::layer
