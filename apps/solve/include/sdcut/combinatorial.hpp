// Max-cut and QUBO in one call each.
#pragma once

#include <sdcut/application.hpp>

namespace sdcut {

/// Maximises the weight of the edges between two sides. Weights may be negative. The result's x is +-1.
Result max_cut(const Graph& graph, const Settings& settings = {});

/// Minimises y'Qy. The result's x is y, of zeros and ones.
Result solve_qubo(const SparseMatrix& q, const Settings& settings = {});

}  // namespace sdcut
