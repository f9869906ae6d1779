// The scale between two scans in unknown units.
#pragma once

#include "job/job.hpp"
#include "registration/common/pose.hpp"

namespace sdcut::app {

/// What the source must be multiplied by, to within a few percent. The part that the scans share may be from
/// about a third to three times as large a share of the one as of the other.
double guess_scale(const CloudPair& pair, const Job& job);

}  // namespace sdcut::app
