// The program that gives each region one of many labels.
#pragma once

#include "job/job.hpp"
#include "vision/scene.hpp"

namespace sdcut::app {

/// A label costs a region the negative logarithm of its probability, times its area, and parting two regions
/// costs `smoothness` times their affinity. `labels` has each marked region's, from 1, and the answer fills
/// in the rest.
Summary solve_potts(const Scene& scene, const std::vector<Vector>& log_odds, double smoothness,
                    std::vector<int>& labels, const Job& job, Options options);

}  // namespace sdcut::app
