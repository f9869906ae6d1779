// Many scans that move together.
#pragma once

#include <memory>

#include "registration/scans/icp.hpp"

namespace sdcut::app {

using Surfaces = std::vector<std::unique_ptr<Surface>>;

struct Overlap {
  int from = 0, to = 0;
  Contact contact{};
  Pose pose{};  // From the one's frame to the other's.
};

/// What speaks for a rough pose and against it, in shares of a scan. Those of several pairs add up.
struct Crossing {
  double touching = 0, against = 0;

  [[nodiscard]] bool crosses(double merit = 0) const;
  Crossing operator+(const Crossing& other) const {
    return {touching + other.touching, against + other.against};
  }
};

/// With both sensors, what lies well within empty space speaks against it. Without, what faces the other scan
/// and does not touch it.
Crossing measure_crossing(const Surface& source, const Surface& target, const Pose& pose,
                          const DegreesOfFreedom& freedom);

/// Whether a fair share of the source comes within so many voxels of the target.
bool come_near(const Surface& source, const Surface& target, const Pose& pose, double reach);

/// How each scan of one list meets each of the other, where they do. The poses lead into one frame.
std::vector<Overlap> find_overlaps(const Surfaces& surfaces, const std::vector<Pose>& poses,
                                   const std::vector<int>& from, const std::vector<int>& to,
                                   const DegreesOfFreedom& freedom, double leeway);

/// Moves the poses to agree with those of the overlaps (Lu and Milios, 1997), with little weight on any that
/// is far off. The anchor stays.
void refine_pose_graph(const Surfaces& surfaces, const std::vector<Overlap>& overlaps, int anchor,
                       const DegreesOfFreedom& freedom, std::vector<Pose>& poses);

/// Point-to-plane ICP on all overlaps at once, which spreads the error of every loop. The anchor stays.
void refine_jointly(const Surfaces& surfaces, const std::vector<Overlap>& overlaps, int anchor,
                    const DegreesOfFreedom& freedom, std::vector<Pose>& poses);

}  // namespace sdcut::app
