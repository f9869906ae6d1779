// What one photo alone says about where its object is.
#pragma once

#include "cosegmentation/fast/member.hpp"
#include "cues/cues.hpp"

namespace sdcut::app {

/// Cues from the place of each region, from how busy it is, and from how it differs from the image's edges
/// and is cut off from them.
Evidence saliency_evidence(const Member& member);

/// The cues of a later look at the same photo, given the log odds so far.
Floats own_cues(const Member& member, const Evidence& saliency, const Vector& log_odds);

/// How near each region is to the middle of its photo, from 0 to 1.
Array centrality(const Member& member);

}  // namespace sdcut::app
