// Deciding most regions of a labelling whose only term that no minimum cut can hold is the shared one.
#pragma once

#include "vision/programs/labeling.hpp"

namespace sdcut::app {

/// Fixes regions to the side that they have in every best labelling. The shared term's weights are negative.
void narrow(Labeling& labeling, const Job& job, const Options& options);

}  // namespace sdcut::app
