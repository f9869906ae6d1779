// The paper's affinity between superpixels.
#pragma once

#include "vision/regions/regions.hpp"

namespace sdcut::app {

/// exp(-|colour difference|^2 / c^2 - distance^2 / d^2), where c is a fifth of the largest colour difference
/// and d a tenth of the largest distance. Regions more than 2d apart have none.
SparseMatrix gaussian_affinity(const Regions& regions);

}  // namespace sdcut::app
