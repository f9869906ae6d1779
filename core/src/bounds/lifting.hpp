// A Program as a dense semidefinite program in Y, which stands for yy'. Index 0 is the constant 1, and index
// i + 1 is variable i, as a spin or as a bit:
//   minimise constant + <cost, Y> over Y >= 0 with YQ = 0, within the rows.
// For spins the diagonal is 1. For bits Y_00 = 1, Y_ii = Y_0i, and no entry is negative.
#pragma once

#include "numeric/blocks.hpp"
#include "program/program.hpp"

namespace sdcut::detail {

/// low <= the sum of value * Y(row, column) <= high, with row < column.
struct MatrixRow {
  std::vector<Entry> entries;
  double low, high;
  std::int64_t id;  // The same at every node.
};

/// Multipliers, as the matrix G and the constant that they leave: no Y costs less than that constant and <G,
/// Y>.
struct DualSlack {
  Block slack;
  double offset;
  double magnitude;       // Of the terms that made the two.
  double lowest, margin;  // An estimate of G's lowest eigenvalue, and how far that may be off.
};

struct Lifting {
  /// `variables` has each variable's place in the whole program.
  Lifting(const Program& program, bool in_bits, const std::vector<int>& variables);

  [[nodiscard]] Index order() const { return cost.rows(); }

  /// Proves a bound from the lowest eigenvalue of G, or gives minus infinity.
  [[nodiscard]] double certify(DualSlack dual) const;

  /// Reduced-cost fixing (Helmberg, 2000). For each variable, the spin that it is proved to have in every
  /// answer below the cutoff, or 0. It finds none for bits, or with equalities.
  [[nodiscard]] Vector implied_spins(const DualSlack& dual, double cutoff) const;

  bool bits;
  Block cost;  // With an empty diagonal.
  double constant;
  Block null_basis;  // Q: each linear equality holds for its products with every variable too.
  std::vector<MatrixRow> rows;
  std::vector<std::pair<int, int>> zeros;  // For bits: pairs that exclude each other.
  double most_trace;
};

}  // namespace sdcut::detail
