#pragma once

// What a tree learner keeps after fitting: how it predicts, and how it is stored.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/learn/archive.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail {

struct TreeNode {
    double value = 0;  // a leaf's prediction, or the greatest input that goes left
    std::uint32_t column = 0;
    std::uint32_t left = 0;  // zero in a leaf; the right child follows the left

    /// The child that the sample goes to. A leaf gives `self`.
    [[nodiscard]] std::uint32_t next(std::uint32_t self, const double* sample) const {
        const std::uint32_t child = left + (sample[column] > value ? 1U : 0U);
        return std::max(child * (left != 0 ? 1U : 0U), self);
    }
};

/// Predicts `base + scale * (the sum of one leaf from each tree)`. Each tree's nodes lie together,
/// and children come after their parent, so every walk ends.
struct TreeModel {
    std::size_t inputs = 0;
    double base = 0;
    double scale = 1;
    std::vector<std::uint32_t> roots;
    std::vector<TreeNode> nodes;

    [[nodiscard]] double leaf(std::uint32_t at, const double* sample) const {
        while (nodes[at].left != 0) at = nodes[at].next(at, sample);
        return nodes[at].value;
    }

    [[nodiscard]] double predict(std::string_view name, std::span<const double> sample) const {
        check_sample(name, sample, inputs);
        // A comparison would hide a missing input behind a plausible answer.
        for (const double input : sample)
            if (std::isnan(input)) return input;

        // Several trees are walked in step, so that their cache misses overlap.
        constexpr std::size_t abreast = 8;
        double sum = 0;
        std::size_t tree = 0;
        for (; tree + abreast <= roots.size(); tree += abreast) {
            std::array<std::uint32_t, abreast> walks{};
            std::copy_n(&roots[tree], abreast, walks.begin());
            for (std::uint32_t inner = 1; inner != 0;) {
                inner = 0;
                for (std::uint32_t& at : walks) {
                    inner |= nodes[at].left;
                    at = nodes[at].next(at, sample.data());
                }
            }
            for (const std::uint32_t at : walks) sum += nodes[at].value;
        }
        for (; tree < roots.size(); ++tree) sum += leaf(roots[tree], sample.data());
        return base + scale * sum;
    }

    void save(Writer& writer) const {
        std::vector<double> values(nodes.size());
        std::vector<std::uint32_t> columns(nodes.size());
        std::vector<std::uint32_t> lefts(nodes.size());
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            values[i] = nodes[i].value;
            columns[i] = nodes[i].column;
            lefts[i] = nodes[i].left;
        }
        writer(inputs, base, scale, roots, values, columns, lefts);
    }

    [[nodiscard]] static TreeModel load(Reader& reader) {
        TreeModel model;
        std::vector<double> values;
        std::vector<std::uint32_t> columns;
        std::vector<std::uint32_t> lefts;
        reader(model.inputs, model.base, model.scale, model.roots, values, columns, lefts);
        const std::vector<std::uint32_t>& starts = model.roots;
        const std::size_t count = values.size();
        Reader::require(columns.size() == count && lefts.size() == count && count <= UINT32_MAX,
                        "the trees' tables have the wrong lengths");
        Reader::require(std::isfinite(model.base) && std::isfinite(model.scale),
                        "the trees' base or scale is not finite");
        Reader::require(starts.empty() ? model.inputs == 0 && count == 0 : starts[0] == 0,
                        "the first tree is missing");
        model.nodes.reserve(count);
        for (std::size_t tree = 0; tree < starts.size(); ++tree) {
            const std::size_t end = tree + 1 < starts.size() ? starts[tree + 1] : count;
            Reader::require(starts[tree] < end && end <= count, "a tree is out of place");
            for (std::size_t i = starts[tree]; i < end; ++i) {
                Reader::require(std::isfinite(values[i]), "a tree holds NaN or infinity");
                Reader::require(columns[i] < model.inputs, "a tree reads an unknown input");
                Reader::require(lefts[i] == 0 || (lefts[i] > i && lefts[i] < end - 1),
                                "a tree's branch is out of place");
                model.nodes.push_back({values[i], columns[i], lefts[i]});
            }
        }
        return model;
    }
};

}  // namespace greybox::learn::detail
