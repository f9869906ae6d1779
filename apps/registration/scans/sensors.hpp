// Where the scans were taken from.
#pragma once

#include "registration/common/cloud.hpp"

namespace sdcut::app {

struct Sensors {
  std::vector<std::optional<Point>> places;  // In each cloud's centred frame.
  bool inferred = false;                     // Whether any was.
};

/// Those that the options give. The others are at the origins of their files, if those clouds are plainly
/// range scans from there. Curves in the plane have none.
Sensors find_sensors(const std::vector<CentredCloud>& clouds, const RegisterOptions& options, bool planar);

}  // namespace sdcut::app
