// Refining a pose, and judging it.
#pragma once

#include "registration/surface.hpp"

namespace sdcut::app {

/// Point-to-plane ICP on about `budget` of the samples, with its reach shrinking from two voxels to a half.
Pose refine_pose(const Samples& source, const Surface& target, Pose pose, double voxel, Index budget,
                 int iterations);

/// How two surfaces meet. Under a right pose, wherever they face each other they also touch. Under a wrong
/// one they cross, or run side by side at a distance.
struct Contact {
  double touching = 0;  // The share of the source's samples that lie on the target.
  double near = 0;      // The share that lie over the target within a few voxels, those included.
  double rmse = 0;      // From the target's surface, among the first.
  double grip = 0;      // How firmly those hold the loosest of the motions: 0 for a plane or a sphere.

  /// Rises with the area in contact, and falls with the area that should touch but does not.
  [[nodiscard]] double score() const { return near > 0 ? touching * std::pow(touching / near, 2) : 0; }
};

Contact measure_contact(const Samples& source, const Surface& target, const Pose& pose, double voxel,
                        double tolerance, bool planar, Index budget);

}  // namespace sdcut::app
