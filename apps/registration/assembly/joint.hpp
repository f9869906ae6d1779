// Many scans that move together.
#pragma once

#include <memory>

#include "registration/scans/icp.hpp"

namespace sdcut::app {

using Surfaces = std::vector<std::unique_ptr<Surface>>;

struct Overlap {
  int from = 0, to = 0;
  Contact contact{};
};

/// How each scan of one list meets each of the other, where they do. The poses lead into one frame.
std::vector<Overlap> find_overlaps(const Surfaces& surfaces, const std::vector<Pose>& poses,
                                   const std::vector<int>& from, const std::vector<int>& to,
                                   const DegreesOfFreedom& freedom, double leeway);

/// Point-to-plane ICP on all overlaps at once, which spreads the error of every loop. The anchor stays.
void refine_jointly(const Surfaces& surfaces, const std::vector<Overlap>& overlaps, int anchor,
                    const DegreesOfFreedom& freedom, std::vector<Pose>& poses);

}  // namespace sdcut::app
