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
  double height = 0, sideways = 0;
  double facing = 0;   // The cosine between the normals.
  bool sided = false;  // Whether its sign is known.

  /// Whether the two could be one surface.
  [[nodiscard]] bool is_alike() const;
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
  double misfit = 0;  // The touching samples' heights, over those of each scan against itself.
  bool sided =
      false;  // Whether both sensors are known. Surfaces then touch only if they were seen from one side.
  double free_space =
      0;  // If so, the share that lies in the other's empty space, among that and what touches.

  /// Whether some motion meets next to no resistance.
  [[nodiscard]] bool is_loose() const;

  /// Rises with the area in contact, and falls with the area that should touch but does not.
  [[nodiscard]] double breadth() const {
    return touching * agreement * agreement * std::pow(1 - free_space, 6);
  }
  [[nodiscard]] double score() const { return breadth() * std::sqrt(weakest); }
};

/// The shares of each surface that lie more than `margin` voxels within the other's empty space, averaged.
/// Both need sensors.
double share_in_free_space(const Surface& source, const Surface& target, const Pose& pose, Index samples,
                           double margin);

/// `leeway` widens the tolerance, for a pose that is not yet exact.
Contact measure_contact(const Surface& source, const Surface& target, const Pose& pose,
                        const DegreesOfFreedom& freedom, Index samples, double leeway = 1);

}  // namespace sdcut::app
