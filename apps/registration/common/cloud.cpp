#include "registration/common/cloud.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "geometry/axes.hpp"
#include "numeric/blocks.hpp"
#include "numeric/random.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostCloudPoints = 1'000'000;
constexpr Index kFacePoints = 80'000;    // Spread over a mesh, unless it has more vertices than this.
constexpr double kRotationSlack = 0.02;  // For a matrix that was written with few digits.

/// All rows, or a random one from each of as many stretches as may be kept.
std::vector<int> chosen_rows(Index count) {
  std::vector<int> rows(std::min(count, kMostCloudPoints));
  detail::Random random(0);
  const Index kept = std::ssize(rows);
  for (Index k = 0; k < kept; ++k) rows[k] = static_cast<int>(k * count / kept) + random.below(count / kept);
  return rows;
}

/// Points spread by area, and the corner that each is nearest to. None if the faces have no area.
std::pair<Points, std::vector<int>> sample_faces(const Points& corners, const Faces& faces) {
  const auto side = [&](const std::array<int, 3>& face, int k) -> Point {
    return corners.row(face.at(k)) - corners.row(face[0]);
  };
  double total = 0;
  for (const auto& face : faces) total += side(face, 1).cross(side(face, 2)).norm();
  if (!(total > 0)) return {};
  std::pair<Points, std::vector<int>> sampled(Points(kFacePoints, 3), {});
  detail::Random random(0);
  double owed = 0.5;
  for (const auto& face : faces) {
    for (owed += kFacePoints * side(face, 1).cross(side(face, 2)).norm() / total;
         owed >= 1 && std::ssize(sampled.second) < kFacePoints; --owed) {
      const double far = std::sqrt(random.uniform());
      const double across = random.uniform();
      const Point shares(1 - far, far * across, far * (1 - across));
      sampled.first.row(std::ssize(sampled.second)) =
          Point(corners.row(face[0])) + shares[1] * side(face, 1) + shares[2] * side(face, 2);
      sampled.second.push_back(face.at(std::max_element(shares.begin(), shares.end()) - shares.begin()));
    }
  }
  sampled.first.conservativeResize(std::ssize(sampled.second), 3);
  return sampled;
}

}  // namespace

void check_cloud(const Points& points, const std::string& name) {
  const auto refuse = [&](const std::string& cause) { throw std::invalid_argument(name + ": " + cause); };
  if (points.cols() != 2 && points.cols() != 3) refuse("points must have two or three coordinates");
  if (!points.allFinite()) refuse("a coordinate is not finite");
  if (points.rows() < 3)
    refuse(fmt::format("has {} point{}, and a pose needs at least 3", points.rows(),
                       points.rows() == 1 ? "" : "s"));
  const Points some = points(chosen_rows(points.rows()), Eigen::indexing::all);
  const Vector spreads =
      detail::times<double>(some.rowwise() - some.colwise().mean(), principal_axes(some)).colwise().norm();
  if (spreads[0] <= 1e-14 * some.norm()) refuse("all points coincide, so they fix no pose");
  if (spreads[1] <= 1e-5 * spreads[0]) refuse("the points are collinear, so they fix no pose");
}

bool is_flat(const Points& points) {
  return points.cols() == 2 || (points.col(2).array() == points(0, 2)).all();
}

int checked_up(const RegisterOptions& options, Index dimension) {
  if (options.up && (*options.up < 0 || *options.up > 2 || (dimension == 2 && *options.up != 2)))
    throw std::invalid_argument("the up axis must be x, y or z, and in 2-D it can only be z");
  return options.up.value_or(2);
}

CentredCloud::CentredCloud(const Points& given, const Faces& faces, int up) {
  for (const auto& face : faces) {
    if (given.cols() != 3 || std::any_of(face.begin(), face.end(),
                                         [&](int corner) { return corner < 0 || corner >= given.rows(); }))
      throw std::invalid_argument("a face must have three rows of a 3-D cloud as its corners");
  }
  if (given.rows() < kFacePoints) std::tie(points, rows_) = sample_faces(given, faces);
  is_mesh = !rows_.empty();
  if (!is_mesh) {
    rows_ = chosen_rows(given.rows());
    points = Points::Zero(std::ssize(rows_), 3);
    points.leftCols(given.cols()) = given(rows_, Eigen::indexing::all);
  }
  for (int axis = 0; axis < 3; ++axis) from_user.rotation.row(axis) = Point::Unit((up + 1 + axis) % 3);
  const Point centre = points.colwise().mean();
  from_user.shift = -from_user.turn(centre);
  points = from_user * points;
}

Matrix user_matrix(const Pose& pose, const CentredCloud& source, const CentredCloud& target,
                   Index dimension) {
  const Pose whole = target.from_user.inverse() * pose * source.from_user;
  Matrix matrix = Matrix::Identity(dimension + 1, dimension + 1);
  matrix.topLeftCorner(dimension, dimension) =
      whole.scale * whole.rotation.topLeftCorner(dimension, dimension);
  matrix.col(dimension).head(dimension) = whole.shift.head(dimension);
  return matrix;
}

Registration in_user_frame(Alignment aligned, const CentredCloud& source, const CentredCloud& target,
                           Index dimension) {
  Registration found = std::move(aligned.found);
  const Pose back = target.from_user.inverse();
  found.scale = aligned.pose.scale;
  found.target_from_source = user_matrix(aligned.pose, source, target, dimension);
  std::sort(found.matches.begin(), found.matches.end());
  found.residuals.leftCols(3) = back * Points(found.residuals.leftCols(3));
  if (dimension == 2) found.residuals = Points(found.residuals(Eigen::indexing::all, std::array{0, 1, 3}));
  if (!aligned.doubt.cause.empty()) found.doubt = aligned.doubt.cause;
  if (std::optional<Motion>& motion = aligned.doubt.motion) {
    found.evidence.free_direction = motion->direction = back.turn(motion->direction);
    found.evidence.free_turn = motion->turn;
    found.doubt += fmt::format(": {} could {}", aligned.doubt.subject, motion->describe(dimension == 2));
  }
  found.aligned = found.doubt.empty();
  if (aligned.covariance.matrix.size() == 0) return found;
  // The frames differ only in the order of their axes.
  std::vector<Index> order = {2, 3, 4};
  if (dimension == 3) order.resize(6);
  for (Index k = 0; k < 6 && dimension == 3; ++k) {
    back.rotation.row(k % 3).maxCoeff(&order[k]);
    order[k] += k / 3 * 3;
  }
  found.covariance = aligned.covariance.matrix(order, order);
  found.pivot = target.user_point(aligned.covariance.pivot, dimension);
  return found;
}

Pose centred_pose(const Matrix& matrix, const CentredCloud& source, const CentredCloud& target,
                  Index dimension) {
  if (matrix.rows() != dimension + 1 || matrix.cols() != dimension + 1 || !matrix.allFinite())
    throw std::invalid_argument(
        fmt::format("the initial pose must be a finite {0} x {0} matrix", dimension + 1));
  if (!matrix.row(dimension).isApprox(Eigen::RowVectorXd::Unit(dimension + 1, dimension), 1e-6))
    throw std::invalid_argument(
        "the last row of the initial pose must be zeros and a 1; the matrix may be transposed");
  const Matrix linear = matrix.topLeftCorner(dimension, dimension);
  const double scale = linear.norm() / std::sqrt(dimension);
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
  turn.topLeftCorner(dimension, dimension) = linear / scale;
  if (!((Eigen::Matrix3d(turn * Eigen::Matrix3d(turn.transpose())) - Eigen::Matrix3d::Identity()).norm() <
            kRotationSlack &&
        turn.determinant() > 0))
    throw std::invalid_argument("the initial pose shears or mirrors; it must turn, shift, and perhaps scale");
  // The source's centre goes just where the matrix puts it, however far from the origin that is.
  const Pose back = source.from_user.inverse();
  Point centre = back.shift;
  for (Index i = 0; i < dimension; ++i) {
    centre[i] = matrix(i, dimension);
    for (Index j = 0; j < dimension; ++j) centre[i] += matrix(i, j) * back.shift[j];
  }
  return {(target.from_user * Pose{Eigen::Quaterniond(turn).normalized().toRotationMatrix()} * back).rotation,
          target.from_user(centre), std::abs(scale - 1) < kRotationSlack / 4 ? 1 : scale};
}

}  // namespace sdcut::app
