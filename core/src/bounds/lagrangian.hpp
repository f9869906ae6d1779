// Bounds on a submodular program with linear rows. Whatever prices the rows get, a flow bounds what is left.
#pragma once

#include "bounds/node_bound.hpp"

namespace sdcut::detail {

/// For one row: the best price, by a few maximum flows.
NodeBound lagrangian_by_flows(const NodeTask& task);

/// For many rows, such as one-hot groups: the flow and the prices together, by a primal-dual iteration.
NodeBound lagrangian_by_primal_dual(const NodeTask& task, double precision);

}  // namespace sdcut::detail
