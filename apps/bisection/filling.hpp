// Splitting the weights alone, with no regard to the edges.
#pragma once

#include "bisection/balance.hpp"

namespace sdcut::app {

/// An x with w'x within `asked` if one is found, and as near to the target as may be. The target lies within
/// `asked`. For up to 30 weights, no other x is better.
Vector closest_filling(const Vector& weights, double target, const Balance& asked);

}  // namespace sdcut::app
