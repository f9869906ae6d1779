// The linear assignment problem.
#pragma once

#include <vector>

#include "numeric/blocks.hpp"

namespace sdcut::detail {

struct Assignment {
  std::vector<Index> columns;  // Of each row.
  Vector duals;                // Of the columns, none above 0. Less them, each row's column is its cheapest.
};

/// The columns that give the least total cost, by shortest augmenting paths. Rows <= columns.
Assignment cheapest_assignment(const Block& costs);

}  // namespace sdcut::detail
