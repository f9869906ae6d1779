// Refining a pose, and measuring how well it fits.
#pragma once

#include "registration/scans/surface.hpp"

namespace sdcut::app {

using Twist = Eigen::Matrix<double, 7, 1>;  // A small turn, a shift and a growth. Lengths are in voxels.

struct IcpPlan {
  Index samples = 0;  // About so many are used.
  int iterations = 0;
  double first_reach = 2;  // In voxels. It shrinks to a half.
};

/// Point-to-plane ICP.
Pose refine_pose(const Surface& source, const Surface& target, Pose pose, const DegreesOfFreedom& freedom,
                 const IcpPlan& plan);

/// A source sample, moved, and the target's surface there.
struct Correspondence {
  int partner = -1;     // None if the target is out of reach.
  Point point, normal;  // The normal is the target's.
  double height = 0, sideways = 0, facing = 0;
};
Correspondence correspond(const Surface& source, Index sample, const Surface& target, const Pose& pose,
                          double reach);

/// J'J of a point-to-plane fit, whose rows are the change of a height with a twist, and then that height.
using NormalEquations = Eigen::Matrix<double, 8, 8>;

/// Adds a pair's row, weighted by how much it counts in a fit with this reach.
void add_jacobian_row(const Correspondence& pair, double reach, double voxel, NormalEquations& sum);
Pose twisted(const Pose& pose, const Twist& twist, double voxel);

/// How two surfaces meet. Under a right pose, wherever they face each other they also touch. Under a wrong
/// one they cross, or run side by side at a distance.
struct Contact {
  double touching =
      0;  // The share of the source's samples that lie on the target, within the two clouds' noise.
  double agreement = 0;  // Their share among those that lie over the target within a few voxels.
  double weakest =
      0;  // The same among the surfaces that resist the least agreed motion. A floor resists few.
  double rmse = 0;
  double least_singular_value =
      0;  // How firmly the touching samples hold the loosest motion: 0 for a plane or a sphere.
  Motion loosest{};
  double facing = 0;  // The share of the source's samples that lie over the target.

  /// Rises with the area in contact, and falls with the area that should touch but does not.
  [[nodiscard]] double breadth() const { return touching * agreement * agreement; }
  [[nodiscard]] double score() const { return breadth() * std::sqrt(weakest); }
};

/// `leeway` widens the tolerance, for a pose that is not yet exact.
Contact measure_contact(const Surface& source, const Surface& target, const Pose& pose,
                        const DegreesOfFreedom& freedom, Index samples, double leeway = 1);

}  // namespace sdcut::app
