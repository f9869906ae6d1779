#include "registration/scans/icp.hpp"

#include <Eigen/Geometry>

#include "numeric/parallel.hpp"
#include "numeric/spectrum.hpp"

namespace sdcut::app {
namespace {

constexpr double kLeastFacing = 0.5;  // The cosine between two normals that may be of one surface.
constexpr Index kGrain = 128;
// In voxels.
constexpr double kLastReach = 0.5, kLeastSearch = 0.8, kEdgeOverhang = 0.45;
constexpr double kSettled = 0.004;
constexpr double kFreeSpaceMargin = 1;
constexpr double kFacingReach = 2.5;
constexpr double kLeastTolerance = 0.15, kMostTolerance = 0.5;

constexpr double kLeastSingularValue = 0.035;  // Once multiplied by the root of the overlap.
constexpr double kLeastSelfResidual = 0.002;   // In voxels.
constexpr double kToleranceOverNoise = 2.5;
constexpr double kToleranceOverBumps = 1.2;
constexpr double kEvidenceFloor =
    2e-3;  // Of the facing samples. A motion that fewer resist is judged by its least singular value.

/// The sum of body(i) over about `budget` evenly spread samples.
template <class Sum, class Body>
Sum sum_samples(const Samples& source, Index budget, const Body& body) {
  const Index count = std::min(source.points.rows(), budget);
  return detail::sum_ranges(count, kGrain, [&](Index begin, Index end) {
    Sum sum = Sum::Zero();
    for (Index k = begin; k < end; ++k) body(k * source.points.rows() / count, sum);
    return sum;
  });
}

/// Fills in the least singular value and the weakest agreement, from the moments of [p x n, n] over the
/// touching samples and over the others that face the target.
void weigh_motions(const Points& touching, const Points& missing, const Point& centre, double radius,
                   const DegreesOfFreedom& freedom, Contact& contact) {
  // Turns are taken about the contact's centre, and measured by how far they move its rim.
  const std::vector<Index> free = DegreesOfFreedom{freedom.planar, freedom.level}.axes();
  const Index count = std::ssize(free);
  Points basis = Points::Zero(6, count);
  for (Index k = 0; k < count; ++k) {
    basis(free[k], k) = free[k] < 3 ? 1 / radius : 1;
    for (int axis = 0; axis < 3 && free[k] < 3; ++axis)
      basis(3 + axis, k) = -centre.cross(Point(Point::Unit(axis)))[free[k]] / radius;
  }
  const detail::Eigenpairs stiffness =
      detail::eigenpairs(detail::cross(basis, detail::times(touching, basis)));
  contact.least_singular_value = std::sqrt(std::max(stiffness.values[0], 0.0));
  std::array<Point, 2> loosest = {Point::Zero(), Point::Zero()};  // Its turn and its shift.
  for (Index k = 0; k < count; ++k) loosest.at(free[k] / 3)[free[k] % 3] = stiffness.vectors(k, 0);
  const bool turn = loosest[0].norm() > loosest[1].norm();
  contact.loosest = {turn, loosest.at(turn ? 0 : 1).normalized()};
  Points whitened = detail::times(basis, stiffness.vectors);
  for (Index k = 0; k < whitened.size(); ++k)
    whitened(k) /= std::sqrt(std::max(stiffness.values[k % count], 0.0) + kEvidenceFloor);
  const Points unmet = detail::cross(whitened, detail::times(missing, whitened));
  contact.weakest = 1 / (1 + detail::eigenpairs(unmet).values[count - 1]);
}

}  // namespace

Correspondence correspond(const Surface& source, Index sample, const Surface& target, const Pose& pose,
                          double reach) {
  const Point point = pose(source.fine.points.row(sample));
  const auto [j, square] =
      target.fine_tree.closest(point.data(), std::max(reach, kLeastSearch * target.voxel));
  if (j < 0) return {-1, point, point};
  const Point normal = target.fine.normals.row(j);
  const double height = normal.dot(point - Point(target.fine.points.row(j)));
  return {j,
          point,
          normal,
          height,
          std::sqrt(std::max(square - height * height, 0.0)),
          normal.dot(pose.turn(source.fine.normals.row(sample))),
          source.sight && target.sight};
}

bool Correspondence::is_alike() const { return (sided ? facing : std::abs(facing)) >= kLeastFacing; }

bool Contact::is_loose() const { return least_singular_value * std::sqrt(touching) < kLeastSingularValue; }

double share_in_free_space(const Surface& source, const Surface& target, const Pose& pose, Index samples,
                           double margin) {
  const auto share = [&](const Surface& seen, const Surface& seeing, const Pose& move) {
    const Index count = std::min(samples, seen.coarse.points.rows());
    double inside = 0;
    for (Index k = 0; k < count && seeing.sight; ++k)
      inside += seeing.sight->clearance(move(seen.coarse.points.row(k * seen.coarse.points.rows() / count))) >
                        margin * seen.voxel
                    ? 1
                    : 0;
    return inside / static_cast<double>(count);
  };
  return (share(source, target, pose) + share(target, source, pose.inverse())) / 2;
}

void add_jacobian_row(const Correspondence& pair, double reach, double voxel, NormalEquations& sum) {
  // Once the pose is close, points beyond the target's edge would only pull it outwards.
  if (pair.partner < 0 || !pair.is_alike() || (reach < voxel && pair.sideways > kEdgeOverhang * voxel))
    return;
  const Point& normal = pair.normal;
  const Point torque = pair.point.cross(normal) / voxel;
  const double far = 1 + 9 * pair.height * pair.height / (reach * reach);
  add_outer_product(std::array{torque[0], torque[1], torque[2], normal[0], normal[1], normal[2],
                               pair.point.dot(normal) / voxel, pair.height / voxel},
                    1 / (far * far), sum.data());
}

Pose twisted(const Pose& pose, const Twist& twist, double voxel) {
  const Point spin(twist[0], twist[1], twist[2]);
  const Pose move{Eigen::AngleAxisd(spin.norm(), spin.normalized()).toRotationMatrix(),
                  voxel * Point(twist[3], twist[4], twist[5]), std::exp(std::clamp(twist[6], -0.05, 0.05))};
  return move * pose;
}

Pose refine_pose(const Surface& source, const Surface& target, Pose pose, const DegreesOfFreedom& freedom,
                 const IcpPlan& plan) {
  const double voxel = target.voxel;
  const std::vector<Index> free = freedom.axes();
  const double shrinking = std::pow(kLastReach / plan.first_reach, 1.6 / plan.iterations);
  double reach = plan.first_reach;
  for (int iteration = 0; iteration < plan.iterations; ++iteration) {
    // While the reach is long, a few samples show the way.
    const Index samples =
        reach > kLastReach ? std::min(plan.samples, std::max<Index>(plan.samples / 3, 500)) : plan.samples;
    const auto system =
        sum_samples<NormalEquations>(source.fine, samples, [&](Index i, NormalEquations& sum) {
          add_jacobian_row(correspond(source, i, target, pose, reach * voxel), reach * voxel, voxel, sum);
        });
    const Vector slopes = Eigen::Map<const Vector>(&system(0, 7), 7);
    const Vector step = damped_step(system, slopes, free);
    pose = twisted(pose, step, voxel);
    const bool settled =
        -step.dot(slopes) < kSettled * kSettled * (system(3, 3) + system(4, 4) + system(5, 5));
    if (settled && reach == kLastReach) break;
    reach = std::max(kLastReach, reach * (settled ? 0.5 : shrinking));
  }
  return pose;
}

Contact measure_contact(const Surface& source, const Surface& target, const Pose& pose,
                        const DegreesOfFreedom& freedom, Index samples, double leeway) {
  const double voxel = target.voxel;
  const double least =
      std::max(kToleranceOverNoise * std::max(source.roughness, target.roughness), kLeastTolerance * voxel);
  // The moments of [p x n, n, p, height, 1] over the touching samples, and beside them over the others that
  // face. A last column sums the touching heights, and their scans' own residuals.
  using Sums = Eigen::Matrix<double, 11, 23>;
  const auto sums = sum_samples<Sums>(source.fine, samples, [&](Index i, Sums& sum) {
    const Correspondence pair = correspond(source, i, target, pose, kFacingReach * voxel);
    // A point beyond the target's edge says nothing.
    if (pair.partner < 0 || pair.sideways > 0.6 * voxel + 0.2 * std::abs(pair.height)) return;
    const double bumps = kToleranceOverBumps * std::max(source.bumps[i], target.bumps[pair.partner]);
    const double tolerance = leeway * std::min(std::max(least, bumps), kMostTolerance * voxel);
    const bool touches = std::abs(pair.height) <= tolerance && pair.is_alike();
    // Nor does the far face of a thin part, unless it has no thickness at all.
    if (std::abs(pair.height) > tolerance && pair.facing < -kLeastFacing) return;
    const Point& normal = pair.normal;
    const Point point = pair.point / voxel;
    const Point torque = point.cross(normal);
    add_outer_product(std::array{torque[0], torque[1], torque[2], normal[0], normal[1], normal[2], point[0],
                                 point[1], point[2], pair.height, 1.0},
                      1, &sum(0, touches ? 0 : 11));
    if (!touches) return;
    sum(0, 22) += std::abs(pair.height);
    sum(1, 22) +=
        (source.self_residuals[i] + target.self_residuals[pair.partner]) / 2 + kLeastSelfResidual * voxel;
  });
  const double count = sums(10, 10);
  Contact contact{count / static_cast<double>(std::min(samples, source.fine.points.rows())),
                  count / (count + sums(10, 21) + 1e-9)};
  contact.facing = (count + sums(10, 21)) / static_cast<double>(std::min(samples, source.fine.points.rows()));
  contact.sided = source.sight && target.sight;
  if (count < 6) return contact;
  const double inside =
      contact.sided ? share_in_free_space(source, target, pose, samples / 2, leeway * kFreeSpaceMargin) : 0;
  contact.free_space = inside / (inside + contact.touching);
  contact.misfit = sums(0, 22) / sums(1, 22);
  contact.rmse = std::sqrt(sums(9, 9) / count);
  const Point centre = Point(sums(6, 10), sums(7, 10), sums(8, 10)) / count;
  const double radius =
      std::sqrt(std::max((sums(6, 6) + sums(7, 7) + sums(8, 8)) / count - centre.squaredNorm(), 1e-9));
  const auto moments = [&](Index first) {
    Points block(6, 6);
    for (Index k = 0; k < block.size(); ++k) block(k) = sums(k / 6, first + k % 6) / count;
    return block;
  };
  weigh_motions(moments(0), moments(11), centre, radius, freedom, contact);
  return contact;
}

}  // namespace sdcut::app
