#include "graphs/matrices.hpp"

#include <stdexcept>

namespace sdcut::app {

SparseMatrix laplacian(const SparseMatrix& weights) {
  const Vector degrees = weights * Vector::Ones(weights.cols());
  return SparseMatrix(degrees.asDiagonal()) - weights;
}

SparseMatrix symmetric_weights(const std::vector<Entry>& edges, Index size) {
  std::vector<Eigen::Triplet<double>> both;
  both.reserve(2 * edges.size());
  for (const Entry& edge : edges) {
    both.emplace_back(edge.row, edge.column, edge.value);
    if (edge.row != edge.column) both.emplace_back(edge.column, edge.row, edge.value);
  }
  SparseMatrix matrix(size, size);
  matrix.setFromTriplets(both.begin(), both.end());
  return matrix;
}

std::pair<SparseMatrix, Vector> normalized_laplacian(const SparseMatrix& weights) {
  const Vector degrees = weights * Vector::Ones(weights.cols());
  const Vector roots = degrees.cwiseMax(1e-12 * degrees.maxCoeff() + 1e-300).cwiseSqrt();
  const Vector inverse = roots.cwiseInverse();
  return {inverse.asDiagonal() * laplacian(weights) * inverse.asDiagonal(), roots};
}

Expression quadratic_form(const SparseMatrix& matrix) {
  if (4 * matrix.nonZeros() > matrix.size()) return Dense{Matrix(matrix)};
  return Sparse{matrix};
}

Matrix lowest_modes(const SparseMatrix& laplacian, const Vector& null_vector, int count,
                    const Options& options) {
  if (laplacian.rows() < 2) return Matrix::Ones(laplacian.rows(), 1);
  Problem problem = Problem::semidefinite(laplacian.rows(), 1);
  problem.minimize(quadratic_form(laplacian)).require(Square{null_vector} == 0);
  const Options spectral{.method = Method::spectral,
                         .tolerance = 0.5,
                         .rank = count,
                         .time_limit = options.time_limit / 2,
                         .seed = options.seed,
                         .interrupt = options.interrupt};
  return solve(problem, spectral).factor.colwise().normalized();
}

bool all_integers(const SparseMatrix& matrix) {
  for (Index j = 0; j < matrix.outerSize(); ++j) {
    for (SparseMatrix::InnerIterator it(matrix, j); it; ++it) {
      if (it.value() != std::round(it.value()) || std::abs(it.value()) > 1e9) return false;
    }
  }
  return true;
}

void check_graph(const Graph& graph) {
  const SparseMatrix& weights = graph.weights;
  if (weights.rows() == 0 || weights.rows() != weights.cols()) {
    throw std::invalid_argument("the graph's weights must be a square matrix with at least one vertex");
  }
  const double norm = weights.norm();
  if (!std::isfinite(norm)) throw std::invalid_argument("the graph's weights are too large, or not finite");
  if ((weights - SparseMatrix(weights.transpose())).norm() > 1e-12 * norm) {
    throw std::invalid_argument("the graph's weights are not symmetric");
  }
  const Vector& vertices = graph.vertex_weights;
  if (vertices.size() > 0 && (vertices.size() != weights.rows() || !vertices.allFinite() ||
                              vertices.minCoeff() < 0 || vertices.sum() <= 0)) {
    throw std::invalid_argument("vertex weights must be one for each vertex, not negative, and not all zero");
  }
}

}  // namespace sdcut::app
