#include "bisection/point_graph.hpp"

#include <fmt/format.h>

#include "geometry/neighbour_graph.hpp"
#include "graphs/matrices.hpp"
#include "job/job.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

SparseMatrix gaussian_affinity(const Points& points) {
  if (points.rows() > kMostDenseVertices) {
    throw std::invalid_argument(
        fmt::format("the paper's dense model takes at most {} points", kMostDenseVertices));
  }
  require_memory(70 * std::pow(points.rows(), 2), "the paper's dense model");
  Matrix weights = squared_distances(points, points);
  weights = (-weights / std::max(0.01 * weights.maxCoeff(), 1e-300)).array().exp();
  weights.diagonal().setZero();
  return weights.sparseView(1, 1e-12);
}

SparseMatrix neighbour_affinity(const Points& points, int neighbours, const Job& job) {
  const Index n = points.rows();
  const Index count = std::min<Index>(neighbours + 1, n);  // Each point finds itself.
  require_memory(solver_bytes(static_cast<double>(n), static_cast<double>(n * count)),
                 "the graph of the points");
  const std::vector<Neighbours::Found> found =
      nearest_to_each(points, count, [&] { return job.past_deadline(); });
  Vector scales(n);
  for (Index i = 0; i < n; ++i) scales[i] = std::sqrt(found[i * count + 2 * count / 3].square);
  scales = scales.cwiseMax(1e-3 * scales.mean() + 1e-150);  // Repeated points have no scale of their own.
  std::vector<Entry> edges;
  for (int k = 0; k < n * count; ++k) {
    const auto i = static_cast<int>(k / count);
    const auto [j, square] = found[k];
    if (j != i) edges.push_back({i, j, std::exp(-square / (scales[i] * scales[j])) / 2});
  }
  return symmetric_weights(edges, n);
}

}  // namespace

Graph point_graph(const Points& points, const BisectOptions& options) {
  if (points.size() == 0 || !points.allFinite())
    throw std::invalid_argument("the points must be finite, and at least one");
  if (options.neighbours < 1) throw std::invalid_argument("a point needs at least one neighbour");
  return {options.model == Model::paper ? gaussian_affinity(points)
                                        : neighbour_affinity(points, options.neighbours, Job(options))};
}

}  // namespace sdcut::app
