#include "registration/icp.hpp"

#include <Eigen/Cholesky>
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
constexpr double kFacingReach = 2.5;
constexpr double kLeastTolerance = 0.15, kMostTolerance = 0.5;

constexpr double kToleranceOverNoise = 2.5;
constexpr double kToleranceOverBumps = 1.2;
constexpr double kEvidenceFloor =
    2e-3;  // Of the facing samples. A motion that fewer resist is judged by its grip.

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

/// Fills in the grip and the weakest agreement, from the moments of [p x n, n] over the touching samples and
/// over all that face the target.
void weigh_motions(const Matrix& touching, const Matrix& facing, const Point& centre, double radius,
                   const Freedom& freedom, Contact& contact) {
  // Turns are taken about the contact's centre, and measured by how far they move its rim.
  Matrix change = Matrix::Identity(6, 6);
  for (int axis = 0; axis < 3; ++axis) change.block<3, 1>(0, 3 + axis) = -centre.cross(Point::Unit(axis));
  change.topRows<3>() /= radius;
  const std::vector<Index> free = Freedom{freedom.planar, freedom.level}.axes();
  const Matrix basis = change(free, Eigen::all);
  const detail::Eigenpairs stiffness = detail::eigenpairs(basis * touching * basis.transpose());
  contact.grip = std::sqrt(std::max(stiffness.values[0], 0.0));
  Vector loosest = Vector::Zero(6);
  loosest(free) = stiffness.vectors.col(0);
  const bool turn = loosest.head(3).norm() > loosest.tail(3).norm();
  contact.loosest = {turn, loosest.segment(turn ? 0 : 3, 3).normalized()};
  const Matrix whiten =
      stiffness.vectors * (stiffness.values.array().max(0) + kEvidenceFloor).rsqrt().matrix().asDiagonal();
  const Matrix missing = whiten.transpose() * basis * (facing - touching) * basis.transpose() * whiten;
  contact.weakest = 1 / (1 + detail::eigenpairs(missing).values.maxCoeff());
}

}  // namespace

Meeting meet(const Surface& source, Index sample, const Surface& target, const Pose& pose, double reach) {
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
          normal.dot(pose.rotation * Point(source.fine.normals.row(sample)))};
}

std::pair<Twist, double> pull_of(const Meeting& meeting, double reach, double voxel) {
  // Once the pose is close, points beyond the target's edge would only pull it outwards.
  if (meeting.partner < 0 || std::abs(meeting.facing) < kLeastFacing ||
      (reach < voxel && meeting.sideways > kEdgeOverhang * voxel))
    return {Twist::Zero(), 0};
  Twist slope;
  slope << meeting.point.cross(meeting.normal) / voxel, meeting.normal,
      meeting.point.dot(meeting.normal) / voxel;
  const double far = 1 + 9 * meeting.height * meeting.height / (reach * reach);
  return {slope, 1 / (far * far)};
}

Pose twisted(const Pose& pose, const Twist& twist, double voxel) {
  const Eigen::Matrix3d turn(Eigen::AngleAxisd(twist.head<3>().norm(), twist.head<3>().normalized()));
  const double growth = std::exp(std::clamp(twist[6], -0.05, 0.05));
  return {turn * pose.rotation, growth * turn * pose.shift + voxel * twist.segment<3>(3),
          growth * pose.scale};
}

Pose refine_pose(const Surface& source, const Surface& target, Pose pose, const Freedom& freedom,
                 const IcpPlan& plan) {
  using Normal = Eigen::Matrix<double, 8, 8>;  // J'J of the rows [slope, height].
  const double voxel = target.voxel;
  const std::vector<Index> free = freedom.axes();
  const double shrinking = std::pow(kLastReach / plan.first_reach, 1.6 / plan.iterations);
  double reach = plan.first_reach;
  for (int iteration = 0; iteration < plan.iterations; ++iteration) {
    // While the reach is long, a few samples show the way.
    const Index samples =
        reach > kLastReach ? std::min(plan.samples, std::max<Index>(plan.samples / 3, 500)) : plan.samples;
    const auto system = sum_samples<Normal>(source.fine, samples, [&](Index i, Normal& sum) {
      const Meeting meeting = meet(source, i, target, pose, reach * voxel);
      const auto [slope, weight] = pull_of(meeting, reach * voxel, voxel);
      if (weight == 0) return;
      Eigen::Matrix<double, 8, 1> row;
      row << slope, meeting.height / voxel;
      sum.noalias() += weight * row * row.transpose();
    });
    Matrix damped = system(free, free);  // The damping holds still whatever the surfaces leave free.
    damped.diagonal() = damped.diagonal().array() * (1 + 1e-6) + 1e-6;
    const Vector step = -damped.ldlt().solve(Vector(system.col(7)(free)));
    Twist twist = Twist::Zero();
    twist(free) = step;
    pose = twisted(pose, twist, voxel);
    const bool settled = step.dot(damped * step) < kSettled * kSettled * system.block<3, 3>(3, 3).trace();
    if (settled && reach == kLastReach) break;
    reach = std::max(kLastReach, reach * (settled ? 0.5 : shrinking));
  }
  return pose;
}

Contact measure_contact(const Surface& source, const Surface& target, const Pose& pose,
                        const Freedom& freedom, Index samples, double leeway) {
  const double voxel = target.voxel;
  const double least =
      std::max(kToleranceOverNoise * std::max(source.roughness, target.roughness), kLeastTolerance * voxel);
  // The moments of [p x n, n, p, height, 1] over the touching samples, and beside them over the others that
  // face.
  using Sums = Eigen::Matrix<double, 11, 22>;
  const auto sums = sum_samples<Sums>(source.fine, samples, [&](Index i, Sums& sum) {
    const Meeting meeting = meet(source, i, target, pose, kFacingReach * voxel);
    // A point beyond the target's edge says nothing.
    if (meeting.partner < 0 || meeting.sideways > 0.6 * voxel + 0.2 * std::abs(meeting.height)) return;
    const double bumps = kToleranceOverBumps * std::max(source.bumps[i], target.bumps[meeting.partner]);
    const double tolerance = leeway * std::min(std::max(least, bumps), kMostTolerance * voxel);
    const bool touches = std::abs(meeting.height) <= tolerance && std::abs(meeting.facing) >= kLeastFacing;
    // Nor does the far face of a thin part.
    if (!touches && meeting.facing < -kLeastFacing) return;
    Eigen::Matrix<double, 11, 1> row;
    row << meeting.point.cross(meeting.normal) / voxel, meeting.normal, meeting.point / voxel, meeting.height,
        1;
    sum.middleCols<11>(touches ? 0 : 11).noalias() += row * row.transpose();
  });
  const double count = sums(10, 10);
  Contact contact{count / static_cast<double>(std::min(samples, source.fine.points.rows())),
                  count / (count + sums(10, 21) + 1e-9)};
  contact.facing = (count + sums(10, 21)) / static_cast<double>(std::min(samples, source.fine.points.rows()));
  if (count < 6) return contact;
  contact.rmse = std::sqrt(sums(9, 9) / count);
  const Point centre = sums.block<3, 1>(6, 10) / count;
  const double radius =
      std::sqrt(std::max(sums.block<3, 3>(6, 6).trace() / count - centre.squaredNorm(), 1e-9));
  const Matrix touching = sums.topLeftCorner<6, 6>() / count;
  weigh_motions(touching, touching + sums.block<6, 6>(0, 11) / count, centre, radius, freedom, contact);
  return contact;
}

}  // namespace sdcut::app
