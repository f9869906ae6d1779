// What one photo alone says about where its object is.
#pragma once

#include "cosegmentation/member.hpp"

namespace sdcut::app {

/// Cues from the place of each region, and from how it differs from the image's edges and is cut off from
/// them.
Matrix saliency_cues(const Member& member);

/// The cues of a later look at the same photo, given the log odds so far.
Matrix own_cues(const Member& member, const Vector& log_odds);

}  // namespace sdcut::app
