#include "bisection/level.hpp"

namespace sdcut::app {

Level Level::of(const SparseMatrix& edges, const Vector& weights) {
  Level level;
  level.weights = weights;
  for (Index j = 0; j < edges.outerSize(); ++j) {
    for (SparseMatrix::InnerIterator it(edges, j); it; ++it) {
      if (it.row() != j) level.arcs.push_back({static_cast<int>(it.row()), it.value()});
    }
    level.starts.push_back(static_cast<int>(level.arcs.size()));
  }
  return level;
}

namespace {

/// Each vertex's partner, or itself.
std::vector<int> match_vertices(const Level& fine, const Sides& kinds, double heaviest,
                                detail::Random& random) {
  std::vector<int> partners(fine.size(), -1);
  const double light = 1e-3 * fine.weights.mean();
  // Random within windows: as good as fully random, and kinder to the cache.
  constexpr int kWindow = 4096;
  for (int base = 0; base < fine.size(); base += kWindow) {
    for (const int offset : random.permutation(std::min(kWindow, fine.size() - base))) {
      const int vertex = base + offset;
      if (partners[vertex] >= 0) continue;
      int best = vertex;
      double most = 0;
      for (int k = fine.starts[vertex]; k < fine.starts[vertex + 1]; ++k) {
        const auto [other, weight] = fine.arcs[k];
        if (partners[other] >= 0 || kinds[other] != kinds[vertex] ||
            fine.weights[other] + fine.weights[vertex] > heaviest)
          continue;
        const double rating =
            weight * std::abs(weight) / (fine.weights[other] + light) * (4 + random.uniform());
        if (rating > most) best = other;
        most = std::max(most, rating);
      }
      partners[vertex] = best;
      partners[best] = vertex;
    }
  }
  return partners;
}

}  // namespace

Level coarsen(const Level& fine, const Sides& kinds, double heaviest, detail::Random& random,
              std::vector<int>& parents) {
  const std::vector<int> partners = match_vertices(fine, kinds, heaviest, random);
  parents.resize(fine.size());
  int count = 0;
  for (int vertex = 0; vertex < fine.size(); ++vertex)
    parents[vertex] = partners[vertex] < vertex ? parents[partners[vertex]] : count++;

  Level coarse;
  coarse.weights = Vector::Zero(count);
  coarse.arcs.reserve(fine.arcs.size());
  std::vector<int> slots(count, -1);  // Where the arc to each coarse vertex last went.
  const auto absorb = [&](int vertex) {
    coarse.weights[parents[vertex]] += fine.weights[vertex];
    for (int k = fine.starts[vertex]; k < fine.starts[vertex + 1]; ++k) {
      const int to = parents[fine.arcs[k].to];
      if (to == parents[vertex]) continue;
      if (slots[to] < coarse.starts.back()) {
        slots[to] = static_cast<int>(coarse.arcs.size());
        coarse.arcs.push_back({to, 0});
      }
      coarse.arcs[slots[to]].weight += fine.arcs[k].weight;
    }
  };
  for (int vertex = 0; vertex < fine.size(); ++vertex) {
    if (partners[vertex] < vertex) continue;
    absorb(vertex);
    if (partners[vertex] != vertex) absorb(partners[vertex]);
    coarse.starts.push_back(static_cast<int>(coarse.arcs.size()));
  }
  return coarse;
}

}  // namespace sdcut::app
