// Which point is which, between two small sets.
#pragma once

#include <optional>

#include "job/job.hpp"
#include "registration/common/pose.hpp"

namespace sdcut::app {

Alignment match_point_sets(const CloudPair& pair, const RegisterOptions& options, const Job& job);

struct PoseGuess {
  Pose pose;
  Matches matches;  // Nearest partners within the tolerance.
};

/// The proper pose that brings most source points within `tolerance` of a target point, among those that map
/// a few wide triangles of the source (in 2-D, segments) onto ones of the same shape in the target.
PoseGuess search_pose(const CloudPair& pair, double tolerance, Fit fit, const Job& job);

}  // namespace sdcut::app
