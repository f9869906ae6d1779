// The feasibility tolerance. It is put into the constraints once, before any step sees them, so every answer
// meets the same constraints that every bound is proved for.
#pragma once

#include "problem/statement.hpp"

namespace sdcut::detail {

/// The problem whose constraints hold just where the given ones hold within the tolerance. A constraint of
/// whole numbers stays as it is, and one whose coefficients add up to less than 1 gets that share of the
/// tolerance.
Problem with_tolerance(const Problem& problem, double tolerance);

}  // namespace sdcut::detail
