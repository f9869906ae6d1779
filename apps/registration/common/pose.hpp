// Similarity transforms in 3-D. A 2-D problem lies in the plane z = 0, and turns about z only.
#pragma once

#include <sdcut/registration.hpp>

namespace sdcut::app {

using Matches = std::vector<std::pair<int, int>>;
using Point = Eigen::Vector3d;

/// sum += weight * row * row', on the columns of a square from `sum`. Eigen compiles each product of a new
/// shape for seconds, so registration writes its small ones as loops.
template <std::size_t Size>
void add_outer_product(const std::array<double, Size>& row, double weight, double* sum) {
  for (std::size_t j = 0; j < Size; ++j)
    for (std::size_t i = 0; i < Size; ++i) sum[j * Size + i] += weight * row[i] * row[j];
}

struct Pose {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Point shift = Point::Zero();
  double scale = 1;

  [[nodiscard]] Point turn(const Point& direction) const { return rotation * direction; }
  [[nodiscard]] Point operator()(const Point& point) const { return scale * turn(point) + shift; }
  [[nodiscard]] Points operator*(const Points& points) const;
  [[nodiscard]] Pose operator*(const Pose& first) const;
  [[nodiscard]] Pose inverse() const;
};

/// Two clouds of three columns, each centred on its own mean, so that large coordinates cost no precision.
struct CloudPair {
  Points source, target;
  bool planar = false;
  std::array<std::optional<Point>, 2> sensors{};
  std::array<Points, 2> features{};  // A row for each point, or none.
};

enum class Fit { rigid, scaled };

/// The least-squares pose for the matches (Umeyama), with a proper rotation.
Pose fit_pose(const Points& source, const Points& target, const Matches& matches, bool planar,
              Fit fit = Fit::rigid);

/// The distance that the pose leaves for each match.
Vector match_errors(const Points& source, const Points& target, const Matches& matches, const Pose& pose);

/// The source under the affine map that fits the matches best, with bad ones counting for little. Nothing if
/// no change of viewpoint could give that map.
std::optional<Points> fit_affine(const CloudPair& pair, const Matches& matches);

/// How far apart two poses put the points, as a root mean square.
double pose_distance(const Points& points, const Pose& a, const Pose& b);

/// Which motions are allowed.
struct DegreesOfFreedom {
  bool planar = false;
  bool level = false;  // It turns about z only.
  bool scale = false;

  /// Among three turns, three shifts and a growth.
  [[nodiscard]] std::vector<Index> axes() const;
};

/// The Gauss-Newton step for the normal matrix J'J and the slopes J'r, in the unknowns that are `free`; the
/// others stay 0. A little damping holds still whatever the data leave loose.
Vector damped_step(const Matrix& normal, const Vector& slopes, const std::vector<Index>& free);

/// A slide along a direction, or a turn about it.
struct Motion {
  bool turn = false;
  Point direction = Point::UnitX();

  [[nodiscard]] std::string describe(bool planar) const;
};
Motion motion_between(const Pose& a, const Pose& b);

/// Why a pose is not to be trusted; empty if it is.
struct Doubt {
  std::string cause{};
  const char* subject = "";  // Of the motion that the scene leaves free, if there is one.
  std::optional<Motion> motion{};
};

/// Of a small turn about the pivot, and a shift.
struct Covariance {
  Matrix matrix{};
  Point pivot = Point::Zero();
};
/// Of a least-squares fit of heights along the normals, each with this deviation; and of a fit of whole
/// points.
Covariance covariance_of_heights(const Points& points, const Points& normals, double deviation,
                                 const DegreesOfFreedom& freedom);
Covariance covariance_of_points(const Points& points, double rmse, const DegreesOfFreedom& freedom);

/// What any method finds, in the pair's centred coordinates.
struct Alignment {
  Pose pose;
  Registration found;
  Doubt doubt{};  // It replaces that of `found`, unless it is empty.
  Covariance covariance{};
};

}  // namespace sdcut::app
