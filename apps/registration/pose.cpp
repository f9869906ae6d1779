#include "registration/pose.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <Eigen/SVD>

#include "geometry/neighbours.hpp"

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
  return {rotation.transpose(), -rotation.transpose() * shift / scale, 1 / scale};
}

Pose fit_pose(const Points& source, const Points& target, const Matches& matches, bool planar, Fit fit) {
  Pose pose;
  if (matches.empty()) return pose;
  Point from = Point::Zero();
  Point to = Point::Zero();
  for (const auto& [i, j] : matches) {
    from += source.row(i) / matches.size();
    to += target.row(j) / matches.size();
  }
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  double spread = 0;
  for (const auto& [i, j] : matches) {
    const Point offset = Point(source.row(i)) - from;
    covariance += (Point(target.row(j)) - to) * offset.transpose();
    spread += offset.squaredNorm();
  }
  if (planar) {
    pose.rotation = Eigen::AngleAxisd(std::atan2(covariance(1, 0) - covariance(0, 1), covariance.trace()),
                                      Point::UnitZ());
  } else {
    const Eigen::JacobiSVD<Eigen::Matrix3d> svd(covariance, Eigen::ComputeFullU | Eigen::ComputeFullV);
    const Point signs(1, 1, svd.matrixU().determinant() * svd.matrixV().determinant() < 0 ? -1 : 1);
    pose.rotation = svd.matrixU() * signs.asDiagonal() * svd.matrixV().transpose();
  }
  const double agreement = pose.rotation.cwiseProduct(covariance).sum();
  if (fit == Fit::scaled && spread > 0 && agreement > 0) pose.scale = agreement / spread;
  pose.shift = to - pose.scale * pose.rotation * from;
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
  Matrix from(pair.source.rows(), dimension + 1);
  from << pair.source.leftCols(dimension) / size, Vector::Ones(from.rows());
  Matrix map;
  Vector errors = Vector::Zero(std::ssize(matches));
  for (int round = 0; round < 5; ++round) {
    const double typical = 2 * median({errors.begin(), errors.end()}) + 1e-100;
    Matrix normal = 1e-9 * Matrix::Identity(dimension + 1, dimension + 1);
    Matrix pull = Matrix::Zero(dimension + 1, 3);
    for (Index k = 0; k < errors.size(); ++k) {
      const Vector weighted = from.row(matches[k].first) / (1 + std::pow(errors[k] / typical, 2));
      normal += weighted * from.row(matches[k].first);
      pull += weighted * pair.target.row(matches[k].second);
    }
    map = normal.ldlt().solve(pull);
    errors = match_errors(from * map, pair.target, matches, {});
  }
  Points moved = from * map;
  // A view may be foreshortened, but not flattened or mirrored.
  const double moved_size = (moved.rowwise() - moved.colwise().mean()).norm() / std::sqrt(moved.rows());
  if (!(map.topLeftCorner(dimension, dimension).determinant() > 0.3 * std::pow(moved_size, dimension)))
    return std::nullopt;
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

std::vector<Index> Freedom::axes() const {
  std::vector<Index> free = planar  ? std::vector<Index>{2, 3, 4}
                            : level ? std::vector<Index>{2, 3, 4, 5}
                                    : std::vector<Index>{0, 1, 2, 3, 4, 5};
  if (scale) free.push_back(6);
  return free;
}

std::string Motion::describe(bool planar) const {
  if (turn && planar) return "turn";
  const Vector shown = (direction.head(planar ? 2 : 3) * 100).array().round() / 100 + 0.0;
  return fmt::format("{} ({:.2f})", turn ? "turn about" : "slide along", fmt::join(shown, ", "));
}

void Motion::report(PoseEvidence& evidence) const {
  evidence.free_direction = direction;
  evidence.free_turn = turn;
}

Motion motion_between(const Pose& a, const Pose& b) {
  constexpr double kLeastTurn = 0.1;  // In radians.
  const Eigen::AngleAxisd turn(b.rotation * a.rotation.transpose());
  return turn.angle() > kLeastTurn ? Motion{true, turn.axis()}
                                   : Motion{false, (b.shift - a.shift).normalized()};
}

}  // namespace sdcut::app
