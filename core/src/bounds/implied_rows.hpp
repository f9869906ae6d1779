// Rows that a linear inequality implies for spins, and that the semidefinite relaxation does not see by
// itself.
#pragma once

#include "program/program.hpp"

namespace sdcut::detail {

/// The inequality's products with s_j + 1 or 1 - s_j, which are never negative: the
/// reformulation-linearisation technique (Sherali and Adams, 1990). There is one for each of its variables,
/// with the factor that is not 0 where that variable uses up room. Then its cover inequality, on how many can
/// use room at once (Balas, 1975), and its clique inequality, on those of which no two fit. The row's id is
/// kept, and `kinds` tells them apart: a variable, or -1 or -2.
struct ImpliedRows {
  /// For the row's upper limit.
  explicit ImpliedRows(const Row& row);

  std::vector<Row> rows;
  std::vector<int> kinds;
};

}  // namespace sdcut::detail
