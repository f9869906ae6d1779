#include "registration/icp.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

#include "numeric/parallel.hpp"
#include "numeric/spectrum.hpp"

namespace sdcut::app {
namespace {

using Twist = Eigen::Matrix<double, 6, 1>;   // A small turn, then a shift.
using Normal = Eigen::Matrix<double, 7, 7>;  // J'J of the rows [twist coefficients, residual].

constexpr double kLeastFacing = 0.5;  // The cosine between two normals that may be of one surface.
constexpr Index kGrain = 256;

struct Meeting {
  bool found = false;
  Point point, normal;  // The moved source point, and the target's normal there.
  double height = 0, sideways = 0, facing = 0;
};

Meeting meet(const Samples& source, Index i, const Surface& target, const Pose& pose, double reach) {
  const Point point = pose(source.points.row(i));
  const auto [j, square] = target.fine_tree.closest(point.data(), reach);
  if (j < 0) return {false, point, point};
  const Point normal = target.fine.normals.row(j);
  const double height = normal.dot(point - Point(target.fine.points.row(j)));
  return {true,
          point,
          normal,
          height,
          std::sqrt(std::max(square - height * height, 0.0)),
          normal.dot(pose.rotation * Point(source.normals.row(i)))};
}

/// The sum of body(i) over about `budget` evenly spread samples.
template <class Sum, class Body>
Sum sum_samples(const Samples& source, Index budget, const Body& body) {
  const Index step = std::max<Index>(1, source.points.rows() / budget);
  return detail::sum_ranges(source.points.rows() / step, kGrain, [&](Index begin, Index end) {
    Sum sum = Sum::Zero();
    for (Index k = begin; k < end; ++k) body(k * step, sum);
    return sum;
  });
}

}  // namespace

Pose refine_pose(const Samples& source, const Surface& target, Pose pose, double voxel, Index budget,
                 int iterations) {
  for (int iteration = 0; iteration < iterations; ++iteration) {
    const double reach = voxel * std::max(0.5, 2 * std::pow(0.25, 1.6 * iteration / iterations));
    const auto system = sum_samples<Normal>(source, budget, [&](Index i, Normal& sum) {
      const Meeting meeting = meet(source, i, target, pose, std::max(reach, 0.8 * voxel));
      if (!meeting.found || std::abs(meeting.facing) < kLeastFacing) return;
      // Once the pose is close, points beyond the target's edge would only pull it outwards.
      if (reach < voxel && meeting.sideways > 0.45 * voxel) return;
      Eigen::Matrix<double, 7, 1> row;
      row << meeting.point.cross(meeting.normal) / voxel, meeting.normal, meeting.height / voxel;
      sum.noalias() += std::pow(1 + std::pow(3 * meeting.height / reach, 2), -2) * row * row.transpose();
    });
    // The damping holds still whatever the surfaces leave free, such as z in 2-D.
    Eigen::Matrix<double, 6, 6> damped = system.topLeftCorner<6, 6>();
    damped.diagonal() = damped.diagonal().array() * (1 + 1e-6) + 1e-6;
    const Twist twist = -damped.ldlt().solve(system.topRightCorner<6, 1>());
    const Eigen::Matrix3d turn(Eigen::AngleAxisd(twist.head<3>().norm(), twist.head<3>().normalized()));
    pose = {turn * pose.rotation, turn * pose.shift + voxel * twist.tail<3>()};
  }
  return pose;
}

Contact measure_contact(const Samples& source, const Surface& target, const Pose& pose, double voxel,
                        double tolerance, bool planar, Index budget) {
  // The moments of [p x n, n, p, 1] over the touching samples, with three more sums in a last column.
  using Sums = Eigen::Matrix<double, 10, 11>;
  const auto sums = sum_samples<Sums>(source, budget, [&](Index i, Sums& sum) {
    ++sum(0, 10);
    const Meeting meeting = meet(source, i, target, pose, 2.5 * voxel);
    // A point beyond the target's edge says nothing, and nor does the far face of a thin part.
    if (!meeting.found || meeting.sideways > 0.6 * voxel + 0.2 * std::abs(meeting.height)) return;
    const bool on_surface = std::abs(meeting.height) <= tolerance;
    if (meeting.facing < -kLeastFacing) return;
    ++sum(1, 10);
    if (!on_surface || meeting.facing < kLeastFacing) return;
    sum(2, 10) += meeting.height * meeting.height;
    Eigen::Matrix<double, 10, 1> row;
    row << meeting.point.cross(meeting.normal) / voxel, meeting.normal, meeting.point / voxel, 1;
    sum.leftCols<10>().noalias() += row * row.transpose();
  });
  const double count = sums(9, 9);
  Contact contact{count / sums(0, 10), sums(1, 10) / sums(0, 10)};
  if (count < 6) return contact;
  contact.rmse = std::sqrt(sums(2, 10) / count);

  // Turns are taken about the contact's centre, and measured by how far they move its rim.
  const Point centre = sums.block<3, 1>(6, 9) / count;
  const double radius =
      std::sqrt(std::max(sums.block<3, 3>(6, 6).trace() / count - centre.squaredNorm(), 1e-9));
  Eigen::Matrix<double, 6, 6> change = Eigen::Matrix<double, 6, 6>::Identity();
  for (int axis = 0; axis < 3; ++axis) change.block<3, 1>(0, 3 + axis) = -centre.cross(Point::Unit(axis));
  change.topRows<3>() /= radius;
  const Vector stiffness =
      detail::eigenpairs(change * sums.topLeftCorner<6, 6>() * change.transpose() / count).values;
  contact.grip = std::sqrt(std::max(stiffness[planar ? 3 : 0], 0.0));
  return contact;
}

}  // namespace sdcut::app
