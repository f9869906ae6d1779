// The graph on which flow is routed: smaller than the given one, and numbered so that neighbours lie close.
#pragma once

#include "bisection/level.hpp"

namespace sdcut::app {

/// Twins are neighbours of equal weight whose other edges are the same, like the unknowns at one node of a
/// finite-element mesh. A flow between two sets of twins spreads evenly over the edges between them, so each
/// set can be routed as one vertex.
struct MergedTwins {
  explicit MergedTwins(const Level& whole);

  Level graph;              // Each vertex's arcs rise.
  double heaviest_set = 0;  // The weight of the heaviest vertex that stands for several.
};

}  // namespace sdcut::app
