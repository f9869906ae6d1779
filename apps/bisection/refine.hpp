// From the relaxation's factor to a good cut.
#pragma once

#include "bisection/balance.hpp"

namespace sdcut::app {

/// Rounds the factor along many random directions, refines each rounding from a coarse graph to the full one,
/// and then breeds the best cuts: a child starts from a graph in which only vertices that both parents keep
/// together are merged. Returns x = +-1.
Vector refine_cut(const SparseMatrix& edges, const Vector& weights, const Balance& balance,
                  const Matrix& factor, const BisectOptions& options, const std::function<bool()>& stop);

}  // namespace sdcut::app
