#include "registration/common/pose.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <Eigen/SVD>

#include "geometry/neighbours.hpp"
#include "numeric/cholesky.hpp"

namespace sdcut::app {

Points Pose::operator*(const Points& points) const {
  Points moved(points.rows(), 3);
  for (Index i = 0; i < points.rows(); ++i) moved.row(i) = (*this)(points.row(i));
  return moved;
}

Pose Pose::operator*(const Pose& first) const {
  return {rotation * first.rotation, (*this)(first.shift), scale * first.scale};
}

Pose Pose::inverse() const {
  const Pose back{rotation.transpose(), Point::Zero(), 1 / scale};
  return {back.rotation, -back(shift), back.scale};
}

Pose fit_pose(const Points& source, const Points& target, const Matches& matches, bool planar, Fit fit) {
  Pose pose;
  if (matches.empty()) return pose;
  Point from = Point::Zero();
  Point to = Point::Zero();
  for (const auto& [i, j] : matches) {
    from += Point(source.row(i)) / static_cast<double>(matches.size());
    to += Point(target.row(j)) / static_cast<double>(matches.size());
  }
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  double spread = 0;
  for (const auto& [i, j] : matches) {
    const Point offset = Point(source.row(i)) - from;
    for (int entry = 0; entry < 9; ++entry)
      covariance(entry) += (target(j, entry % 3) - to[entry % 3]) * offset[entry / 3];
    spread += offset.squaredNorm();
  }
  if (planar) {
    pose.rotation = Eigen::AngleAxisd(std::atan2(covariance(1, 0) - covariance(0, 1), covariance.trace()),
                                      Point::UnitZ());
  } else {
    const Eigen::JacobiSVD<Eigen::Matrix3d> svd(covariance, Eigen::ComputeFullU | Eigen::ComputeFullV);
    Eigen::Matrix3d left = svd.matrixU();
    if (left.determinant() * svd.matrixV().determinant() < 0) left.col(2) *= -1;
    pose.rotation = left * Eigen::Matrix3d(svd.matrixV().transpose());
  }
  const double agreement = pose.rotation.cwiseProduct(covariance).sum();
  if (fit == Fit::scaled && spread > 0 && agreement > 0) pose.scale = agreement / spread;
  pose.shift = to - pose(from);
  return pose;
}

Vector match_errors(const Points& source, const Points& target, const Matches& matches, const Pose& pose) {
  Vector errors(matches.size());
  for (Index k = 0; k < errors.size(); ++k)
    errors[k] = (pose(source.row(matches[k].first)) - Point(target.row(matches[k].second))).norm();
  return errors;
}

std::optional<Points> fit_affine(const CloudPair& pair, const Matches& matches) {
  const double size = pair.source.norm() / std::sqrt(pair.source.rows());
  const Index dimension = pair.planar ? 2 : 3;
  Points from = Points::Ones(pair.source.rows(), 4);
  for (Index i = 0; i < from.rows(); ++i)
    for (Index axis = 0; axis < 3; ++axis) from(i, axis) = axis < dimension ? pair.source(i, axis) / size : 0;
  Points map;
  Points moved;
  Vector errors = Vector::Zero(std::ssize(matches));
  for (int round = 0; round < 5; ++round) {
    const double typical = 2 * median({errors.begin(), errors.end()}) + 1e-100;
    Points normal = Points::Zero(4, 4);
    Points pull = Points::Zero(4, 3);
    for (Index a = 0; a < 4; ++a) normal(a, a) = 1e-9;
    for (Index k = 0; k < errors.size(); ++k) {
      const auto [i, j] = matches[k];
      for (Index a = 0; a < 4; ++a) {
        const double weighted = from(i, a) / (1 + std::pow(errors[k] / typical, 2));
        for (Index b = 0; b < 4; ++b) normal(a, b) += weighted * from(i, b);
        for (Index b = 0; b < 3; ++b) pull(a, b) += weighted * pair.target(j, b);
      }
    }
    map = detail::solve_positive(normal, pull);
    moved = detail::times(from, map);
    errors = match_errors(moved, pair.target, matches, {});
  }
  // A view may be foreshortened, but not flattened or mirrored.
  const double moved_size = (moved.rowwise() - moved.colwise().mean()).norm() / std::sqrt(moved.rows());
  const Point depth = pair.planar ? Point::UnitZ() : Point(map.row(2));
  const double determinant = Point(map.row(0)).cross(Point(map.row(1))).dot(depth);
  if (!(determinant > 0.3 * std::pow(moved_size, dimension))) return std::nullopt;
  return moved;
}

double pose_distance(const Points& points, const Pose& a, const Pose& b) {
  const Index step = points.rows() / 64 + 1;
  double sum = 0;
  double count = 0;
  for (Index i = 0; i < points.rows(); i += step, ++count)
    sum += (a(points.row(i)) - b(points.row(i))).squaredNorm();
  return std::sqrt(sum / count);
}

std::vector<Index> DegreesOfFreedom::axes() const {
  std::vector<Index> free = planar  ? std::vector<Index>{2, 3, 4}
                            : level ? std::vector<Index>{2, 3, 4, 5}
                                    : std::vector<Index>{0, 1, 2, 3, 4, 5};
  if (scale) free.push_back(6);
  return free;
}

Vector damped_step(const Matrix& normal, const Vector& slopes, const std::vector<Index>& free) {
  const Index count = std::ssize(free);
  Points damped(count, count);
  Points downhill(count, 1);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j) damped(i, j) = normal(free[j], free[i]);
    damped(i, i) = damped(i, i) * (1 + 1e-6) + 1e-6;
    downhill(i, 0) = -slopes[free[i]];
  }
  const Points solved = detail::solve_positive(std::move(damped), std::move(downhill));
  Vector step = Vector::Zero(slopes.size());
  for (Index i = 0; i < count; ++i) step[free[i]] = solved(i, 0);
  return step;
}

std::string Motion::describe(bool planar) const {
  if (turn && planar) return "turn";
  std::string shown;
  for (int axis = 0; axis < (planar ? 2 : 3); ++axis)
    shown += fmt::format("{}{:.2f}", axis > 0 ? ", " : "", std::round(direction[axis] * 100) / 100 + 0.0);
  return fmt::format("{} ({})", turn ? "turn about" : "slide along", shown);
}

Motion motion_between(const Pose& a, const Pose& b) {
  constexpr double kLeastTurn = 0.1;  // In radians.
  const Eigen::AngleAxisd turn((b * a.inverse()).rotation);
  return turn.angle() > kLeastTurn ? Motion{true, turn.axis()}
                                   : Motion{false, (b.shift - a.shift).normalized()};
}

}  // namespace sdcut::app
