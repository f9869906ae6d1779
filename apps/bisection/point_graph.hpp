// The affinity between points.
#pragma once

#include <sdcut/bisection.hpp>

namespace sdcut::app {

/// By default, a nearest-neighbour graph in which each point has its own scale, so that it follows shapes and
/// unequal densities. The paper's is dense and Gaussian, with a tenth of the largest distance as its width.
Graph point_graph(const Points& points, const BisectOptions& options);

}  // namespace sdcut::app
