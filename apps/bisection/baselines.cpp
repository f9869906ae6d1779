#include "bisection/baselines.hpp"

#include "graphs/matrices.hpp"

namespace sdcut::app {

Vector spectral_scores(const Graph& graph, SpectralCut cut, const Options& options) {
  if (cut == SpectralCut::ratio)
    return lowest_modes(laplacian(graph.weights), Vector::Ones(graph.weights.rows()), 1, options);
  const auto [matrix, roots] = normalized_laplacian(graph.weights);
  return lowest_modes(matrix, roots, 1, options).cwiseQuotient(roots);
}

}  // namespace sdcut::app
