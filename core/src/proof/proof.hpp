// When a bound proves an answer optimal. Values are a Program's.
#pragma once

#include <algorithm>
#include <cmath>

#include "program/program.hpp"

namespace sdcut::detail {

struct OptimalityRule {
  double step = 0;    // Any two values differ by a multiple of this; 0 if no such number is known.
  double noise = 0;   // The rounding in a value.
  double gap = 0;     // The relative gap that counts as optimal where there is no step.
  double offset = 0;  // Turns a value into the objective.

  /// The least bound that proves an answer of this value optimal.
  [[nodiscard]] double cutoff(double value) const {
    if (std::isinf(value)) return value;
    if (step > 0) return std::nextafter(value - std::max(step - 2 * noise, 0.0), kInfinity);
    return value - std::max(0.9 * gap / (1 + gap) * std::abs(value + offset) - 2 * noise, 0.0);
  }
};

}  // namespace sdcut::detail
