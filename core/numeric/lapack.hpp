// Dense symmetric eigenproblems and Cholesky factorisation, through OpenBLAS.
#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "numeric/blocks.hpp"

namespace sdcut::detail {

/// Keeps OpenBLAS on the calling thread while any such scope lives. Its own pool would compete with ours,
/// and its results would depend on the number of threads.
class SerialBlas {
 public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
};

/// Rising eigenvalues, and their vectors in the columns.
struct Eigenpairs {
  Vector values;
  Block vectors;
};

Eigenpairs eigenpairs(Block symmetric);

/// The `count` lowest pairs.
Eigenpairs lowest_eigenpairs(Block symmetric, Index count);

/// The lowest and the highest eigenvalue of a tridiagonal matrix.
std::pair<double, double> tridiagonal_range(const std::vector<double>& diagonal,
                                            const std::vector<double>& beside);

/// Gives `height` rows of a symmetric matrix from row `top`, without their first `top` columns.
using BandSource = std::function<Block(Index top, Index height)>;

/// If the Cholesky factorisation of the matrix less the shift runs to its end: a proved lower bound on the
/// eigenvalues, just under the shift. Only the upper triangle is stored. Gives up if `stop` says so.
std::optional<double> prove_by_cholesky(Index n, const BandSource& source, double shift,
                                        const std::function<bool()>& stop);

}  // namespace sdcut::detail
