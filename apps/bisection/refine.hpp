// The search for a good cut.
#pragma once

#include "bisection/level.hpp"

namespace sdcut::app {

/// Makes many cuts, refining each from a coarse graph to the full one, and then breeds the best: a child
/// starts from a graph in which only vertices that both parents keep together are merged. The first cuts
/// follow random directions of the relaxation's factor, or grow from random vertices if that is empty.
/// Returns x = +-1, or nothing if it is stopped at once.
Vector refine_cut(const Level& graph, const Balance& balance, const Matrix& factor, double effort,
                  std::uint64_t seed, const std::function<bool()>& stop);

/// Each vertex's place in a breadth-first search from the root. Further components follow on.
Vector sweep_order(const Level& graph, int root);

}  // namespace sdcut::app
