#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/learn/detail/network/trainer.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail::network {

inline void check_units(std::string_view name, std::string_view option, std::size_t units) {
    if (units == 0 || units > most_units)
        fail("{}: {} must be from 1 to {}, but is {}", name, option, most_units, units);
}

/// All that a network has learned.
struct Parameters {
    Shape shape;
    std::vector<Scale> inputs;
    Scale target;
    std::vector<float> weights;

    /// Sets the scales. A channel has the same one in every record, as it has the same weights.
    Examples<float> standardise(const Matrix& x, const Vector& y) {
        const std::span values(x.data(), static_cast<std::size_t>(x.size()));
        const std::span targets(y.data(), static_cast<std::size_t>(y.size()));
        const std::size_t channels = shape.channels();
        inputs.resize(shape.inputs);
        for (std::size_t i = 0; i < inputs.size(); ++i)
            inputs[i] =
                i < channels ? Scale::of(values.subspan(i), channels) : inputs[i - channels];
        target = Scale::of(targets, 1);

        Examples<float> examples{shape.inputs, std::vector<float>(values.size()),
                                 std::vector<float>(targets.size())};
        for (std::size_t row = 0, at = 0; row < targets.size(); ++row) {
            for (const Scale& scale : inputs) {
                examples.x[at] = scale.standard(values[at]);
                ++at;
            }
            examples.y[row] = target.standard(targets[row]);
        }
        return examples;
    }

    void save(Writer& writer) const {
        std::vector<double> scales;
        for (const Scale& scale : inputs)
            scales.insert(scales.end(), {scale.mean, scale.deviation});
        writer(shape.window, shape.units, shape.second_units, shape.kernel, scales, target.mean,
               target.deviation, weights);
    }

    /// Checks all but the number of weights, which depends on the architecture.
    void load(Reader& reader) {
        std::vector<double> scales;
        reader(shape.window, shape.units, shape.second_units, shape.kernel, scales, target.mean,
               target.deviation, weights);
        shape.inputs = scales.size() / 2;
        Reader::require(scales.size() % 2 == 0 && shape.valid(), "a network has impossible sizes");
        const auto usable = [](const Scale& scale) {
            return std::isfinite(scale.mean) && std::isfinite(scale.deviation) &&
                   scale.deviation >= 0;
        };
        bool sound = usable(target);
        for (std::size_t i = 0; i < scales.size(); i += 2)
            sound &= usable(inputs.emplace_back(Scale{scales[i], scales[i + 1]}));
        for (const float weight : weights) sound &= std::isfinite(weight);
        Reader::require(sound, "a network holds a number that is out of range");
    }
};

/// What the four learners share. If `fit` or `load` throws, it keeps what it had.
template <Network N>
class Model {
public:
    /// `shape.inputs` is taken from the data.
    void fit(std::string_view name, Shape shape, const Training& training, const Matrix& x,
             const Vector& y, const Context& context) {
        check_data(name, x, y);
        shape.inputs = static_cast<std::size_t>(x.cols());
        if (shape.window == 0 || shape.inputs % shape.window != 0) {
            fail("{}: {} inputs are not a window of {} records of equal length", name, shape.inputs,
                 shape.window);
        }
        Parameters fresh;
        fresh.shape = shape;
        const Examples<float> examples = fresh.standardise(x, y);
        const N net(shape);
        fresh.weights = fresh.target.deviation == 0 ? std::vector<float>(net.size())
                                                    : train(name, net, examples, training, context);
        parameters_ = std::move(fresh);
    }

    [[nodiscard]] double predict(std::string_view name, std::span<const double> sample) const {
        const auto& [shape, inputs, target, weights] = parameters_;
        check_sample(name, sample, inputs.size());
        // Saturating and rectifying would turn such an input into a plausible answer.
        for (const double value : sample) {
            if (!std::isfinite(value)) return std::numeric_limits<double>::quiet_NaN();
        }
        return target.mean + target.deviation * N(shape).predict(weights.data(), {sample, inputs});
    }

    void save(std::string_view name, Writer& writer) const {
        if (parameters_.inputs.empty()) fail("{}: it has not been fitted", name);
        parameters_.save(writer);
    }

    void load(Reader& reader) {
        Parameters fresh;
        fresh.load(reader);
        Reader::require(fresh.weights.size() == N(fresh.shape).size(),
                        "a network has the wrong number of weights");
        parameters_ = std::move(fresh);
    }

private:
    Parameters parameters_;
};

}  // namespace greybox::learn::detail::network
