// Splitting the weights alone, with no regard to the edges.
#pragma once

#include "bisection/balance.hpp"

namespace sdcut::app {

/// An x with w'x within `asked`, which holds the target; failing that, the nearest to the target that is
/// found. For up to 30 weights, neither is ever missed.
Vector closest_filling(const Vector& weights, double target, const Balance& asked);

}  // namespace sdcut::app
