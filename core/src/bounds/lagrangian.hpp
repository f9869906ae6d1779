// The Lagrangian relaxation of a submodular program with linear rows (Geoffrion, 1974). Whatever multipliers
// the rows get, they move into the fields, and a maximum flow bounds what is left.
#pragma once

#include "bounds/node_bound.hpp"

namespace sdcut::detail {

/// For one row: the best multiplier, by a few maximum flows (Eisner and Severance, 1976).
NodeBound lagrangian_by_flows(const NodeTask& task);

/// For many rows, such as one-hot groups: the flow and the multipliers together (Chambolle and Pock, 2011).
NodeBound lagrangian_by_primal_dual(const NodeTask& task);

}  // namespace sdcut::detail
