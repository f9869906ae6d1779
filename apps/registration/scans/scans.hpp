// Aligning two scans that share no points.
#pragma once

#include "job/job.hpp"
#include "registration/common/pose.hpp"

namespace sdcut::app {

/// With a start, it only refines that. Sensors that were `inferred` give way to overwhelming evidence against
/// them.
Alignment align_scans(const CloudPair& pair, const std::optional<Pose>& start, bool inferred,
                      const RegisterOptions& options, const Job& job);

}  // namespace sdcut::app
