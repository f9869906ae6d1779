#include "sdp/quasi_newton.hpp"

#include <LBFGS.h>
#include <LBFGSB.h>

#include <limits>

namespace sdcut::detail {
namespace {

constexpr int kMemory = 20;

struct Ended {};
struct NoProgress {};

/// A weak Wolfe search that can grow its step quickly, which the library's own cannot.
template <class Scalar>
struct WolfeSearch {
  template <class Function, class Parameters>
  static void LineSearch(Function& function, double& value, Vector& point, Vector& gradient,
                         double& step,  // NOLINT
                         const double& longest, const Vector& direction, const Vector& origin,
                         const Parameters& /*unused*/) {
    const double first_value = value;
    const double first_slope = gradient.dot(direction);
    if (!(first_slope < 0) || !(step > 0)) throw NoProgress{};
    double low = 0;
    double low_slope = first_slope;
    double high = std::numeric_limits<double>::infinity();
    double high_slope = 0;
    for (int trial = 0; trial < 25; ++trial) {
      point = origin + step * direction;
      value = function(point, gradient);
      const double slope = gradient.dot(direction);
      // The function is convex, so a slope that is still negative shows a decrease even where the value is
      // noisy.
      if (slope > 0 && value > first_value + 1e-4 * step * first_slope) {
        high = step;
        high_slope = slope;
      } else if (slope < 0.9 * first_slope && step < longest) {
        low = step;
        low_slope = slope;
      } else {
        return;
      }
      step = std::isfinite(high)
                 ? low + (high - low) * std::clamp(low_slope / (low_slope - high_slope), 0.1, 0.7)
                 : std::min(5 * step, longest);
    }
    throw NoProgress{};
  }

  template <class Function, class Parameters>
  static void LineSearch(Function& function, double& value, Vector& point, Vector& gradient,
                         double& step,  // NOLINT
                         const Vector& direction, const Vector& origin, const Parameters& parameters) {
    LineSearch(function, value, point, gradient, step, 1e20, direction, origin, parameters);
  }

  /// The form that LBFGSpp calls from version 0.3 on.
  template <class Function, class Parameters>
  static void LineSearch(Function& function, const Parameters& parameters, const Vector& origin,  // NOLINT
                         const Vector& direction, const double& longest, double& step, double& value,
                         Vector& gradient, double& slope, Vector& point) {
    LineSearch(function, value, point, gradient, step, longest, direction, origin, parameters);
    slope = gradient.dot(direction);
  }
};

template <class Parameters>
Parameters endless() {
  Parameters parameters;
  parameters.m = kMemory;
  parameters.epsilon = parameters.epsilon_rel = 1e-300;
  parameters.past = 0;
  parameters.max_iterations = 0;
  return parameters;
}

}  // namespace

bool minimize_smooth(const Smooth& function, Vector start, const Vector& lowest) {
  auto adapter = [&](const Vector& point, Vector& gradient) {
    if (!point.allFinite()) throw NoProgress{};
    const std::optional<double> value = function(point, gradient);
    if (!value) throw Ended{};
    return *value;
  };
  double value = 0;
  try {
    // The variant with limits costs many times as much for each step.
    if (lowest.array().isFinite().any()) {
      const auto parameters = endless<LBFGSpp::LBFGSBParam<double>>();
      const Vector highest = Vector::Constant(start.size(), std::numeric_limits<double>::infinity());
      LBFGSpp::LBFGSBSolver<double, WolfeSearch>(parameters).minimize(adapter, start, value, lowest, highest);
    } else {
      const auto parameters = endless<LBFGSpp::LBFGSParam<double>>();
      LBFGSpp::LBFGSSolver<double, WolfeSearch>(parameters).minimize(adapter, start, value);
    }
  } catch (const Ended&) {
    return true;
  } catch (const NoProgress&) {
    return false;
  }
  return false;
}

}  // namespace sdcut::detail
