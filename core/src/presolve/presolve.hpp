// Presolve: makes a program without rows smaller, and keeps one of its optima.
#pragma once

#include "numeric/double_double.hpp"
#include "presolve/cut_network.hpp"
#include "program/program.hpp"

namespace sdcut::detail {

struct Presolved {
  Program program;
  Substitution substitution;
  double loss = 0;            // How much better the whole program's optimum may be, for rounding.
  double bound = -kInfinity;  // On the whole program, from the flow.
};

/// Whether a variable is removed when that only keeps a tie. It makes the relaxation differ from the usual
/// one.
enum class Ties { keep, remove };

/// Dominated variables, roof duality (QPBO) and small components, until none applies.
Presolved presolve(const Program& program, Ties ties, const Stop& stop);

/// The connected pieces of the couplings.
struct Components {
  explicit Components(const SparseMatrix& couplings);

  /// The couplings and fields of one piece, without the constant.
  [[nodiscard]] Program extract(const Program& program, std::size_t piece) const;

  std::vector<std::vector<int>> members;  // Rising.
  std::vector<int> places;                // Of each variable, in its piece.
  Vector signs;                           // Where a piece is balanced, they make all its couplings negative.
  std::vector<bool> balanced;
};

/// With s = signs * t, the couplings are -|c| t_i t_j = |c| |t_i - t_j| - |c|. Returns the sum of these |c|.
/// They must be balanced.
DoubleDouble attractive_edges(const SparseMatrix& couplings, std::vector<Entry>& edges);

}  // namespace sdcut::detail
