// Bounds on a submodular program with linear rows. Whatever prices the rows get, a flow bounds what is left.
#pragma once

#include "tighten/node.hpp"

namespace sdcut::detail {

/// For one row: the best price, by a few maximum flows.
NodeBound price_by_cuts(const NodeTask& task);

/// For many rows, such as one-hot groups: the flow and the prices together, by a primal-dual iteration.
NodeBound price_by_iteration(const NodeTask& task, double precision);

}  // namespace sdcut::detail
