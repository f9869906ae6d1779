// Aligning two scans that share no points.
#pragma once

#include "job/job.hpp"
#include "registration/sweeps/sweep.hpp"

namespace sdcut::app {

/// With a start, each only refines that.
Alignment align_scans(const CloudPair& pair, const std::optional<Pose>& start, const RegisterOptions& options,
                      const Job& job);
Alignment align_sweeps(const Sweep& source, const Sweep& target, const std::optional<Pose>& start,
                       const RegisterOptions& options, const Job& job);

}  // namespace sdcut::app
