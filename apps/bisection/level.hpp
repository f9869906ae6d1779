// A graph at one level of coarseness, and the moves that improve a cut of it.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "bisection/balance.hpp"
#include "numeric/random.hpp"

namespace sdcut::app {

using Sides = std::vector<std::int8_t>;  // +1 or -1 for each vertex.

struct Level {
  static Level of(const SparseMatrix& edges, const Vector& weights);

  [[nodiscard]] int size() const { return static_cast<int>(weights.size()); }

  struct Arc {
    int to;
    double weight;
  };
  std::vector<int> starts = {0};
  std::vector<Arc> arcs;
  Vector weights;
};

/// Merges pairs of neighbours that are of one kind, preferring heavy edges between light vertices.
/// `parents` receives each vertex's place in the coarser graph.
Level coarsen(const Level& fine, const Sides& kinds, double heaviest, detail::Random& random,
              std::vector<int>& parents);

/// Balance counts before the cut.
struct Quality {
  double excess = 0;
  double cut = 0;

  auto operator<=>(const Quality&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is no pointer.
};

/// Passes of Fiduccia and Mattheyses: each moves vertices one at a time, uphill too, and keeps its best
/// prefix. `work` grows by the number of moves that were weighed.
Quality move_vertices(const Level& level, const Balance& balance, Sides& sides, detail::Random& random,
                      const std::function<bool()>& stop, double& work);

}  // namespace sdcut::app
