// Cholesky factorisations of dense symmetric matrices: to solve a system, or to prove a bound on the
// eigenvalues.
#pragma once

#include <functional>
#include <optional>

#include "numeric/blocks.hpp"

namespace sdcut::detail {

/// Solves matrix * result = right, for a positive semidefinite matrix, of which the lower triangle is read.
/// An unknown whose pivot vanishes is 0.
Block solve_positive(Block matrix, Block right);

/// Gives `height` rows of a symmetric matrix from row `top`, without their first `top` columns.
using BandSource = std::function<Block(Index top, Index height)>;

/// If the Cholesky factorisation of the matrix less the shift runs to its end: a proved lower bound on the
/// eigenvalues, just under the shift. Only the upper triangle is stored. Gives up if `stop` says so.
std::optional<double> prove_by_cholesky(Index n, const BandSource& source, double shift,
                                        const std::function<bool()>& stop);

}  // namespace sdcut::detail
