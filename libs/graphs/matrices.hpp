// The matrices of a weighted graph.
#pragma once

#include <sdcut/application.hpp>

namespace sdcut::app {

/// diag(We) - W. For spins x, x'Lx is four times the weight of the cut.
SparseMatrix laplacian(const SparseMatrix& weights);

/// The symmetric matrix with each entry's value at both of its places. Repeats add up.
SparseMatrix symmetric_weights(const std::vector<Entry>& edges, Index size);

/// I - D^-1/2 W D^-1/2, and the square roots of the degrees D.
std::pair<SparseMatrix, Vector> normalized_laplacian(const SparseMatrix& weights);

/// x'Mx, stored dense where that is faster.
Expression quadratic_form(const SparseMatrix& matrix);

/// The lowest eigenvectors of a Laplacian that are orthogonal to its null vector, each of length 1.
Matrix lowest_modes(const SparseMatrix& laplacian, const Vector& null_vector, int count,
                    const Options& options);

bool all_integers(const SparseMatrix& matrix);

/// Throws std::invalid_argument unless the weights are square, symmetric and finite.
void check_graph(const Graph& graph);

}  // namespace sdcut::app
