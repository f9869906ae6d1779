// The pose from candidate matches of which most may be wrong, given how far a right one may be off.
#pragma once

#include "job/job.hpp"
#include "registration/common/pose.hpp"

namespace sdcut::app {

/// Two right matches keep their distance to within twice the noise, so the right ones are a clique in the
/// graph of such pairs (Yang, Shi and Carlone, 2021). The largest clique is found and proved, and the pose is
/// fitted to it. Without `options.matches`, every pair of a source and a target point is a candidate.
Registration register_by_consensus(const Points& source, const Points& target, const RegisterOptions& options,
                                   const Job& job);

}  // namespace sdcut::app
