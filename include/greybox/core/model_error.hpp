#pragma once

#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>

namespace greybox {

/// An error that belongs to one model at one time.
class ModelError : public Error {
public:
    ModelError(std::string model, std::string port, Time time, std::string_view problem,
               std::exception_ptr cause = nullptr)
        : Error(port.empty()
                    ? fmt::format("model '{}' at {}: {}", model, time, problem)
                    : fmt::format("model '{}', port '{}', at {}: {}", model, port, time, problem)),
          place_(std::make_shared<const Place>(
              Place{std::move(model), std::move(port), time, std::move(cause)})) {}

    [[nodiscard]] const std::string& model() const { return place_->model; }

    /// Empty if no single port is at fault.
    [[nodiscard]] const std::string& port() const { return place_->port; }

    [[nodiscard]] Time time() const { return place_->time; }

    /// What the model threw, if it threw.
    [[nodiscard]] std::exception_ptr cause() const { return place_->cause; }

private:
    struct Place {
        std::string model;
        std::string port;
        Time time;
        std::exception_ptr cause;
    };

    // Shared, because copying an exception must not throw.
    std::shared_ptr<const Place> place_;
};

}  // namespace greybox
