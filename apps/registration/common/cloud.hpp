// A user's cloud, made ready to be aligned.
#pragma once

#include "registration/common/pose.hpp"

namespace sdcut::app {

/// Throws std::invalid_argument, naming the cloud, if it cannot fix a pose.
void check_cloud(const Points& points, const std::string& name);

/// Whether the points are 2-D, or all have the same z.
bool is_flat(const Points& points);

/// The axis that is up; z unless the options name one. Throws std::invalid_argument if theirs is none.
int checked_up(const RegisterOptions& options, Index dimension);

/// In three columns, about its own mean, so that large coordinates cost no precision.
struct CentredCloud {
  /// `up` is the axis that becomes z. A coarse mesh gets points all over its faces, and a huge cloud is
  /// thinned.
  CentredCloud(const Points& given, const Faces& faces, int up);

  /// The user's row that a point is, or is nearest to.
  [[nodiscard]] int row(int point) const { return rows_.empty() ? point : rows_[point]; }

  /// In the user's coordinates; empty for none.
  [[nodiscard]] Vector user_point(const std::optional<Point>& point, Index dimension) const {
    return point ? Vector(from_user.inverse()(*point).head(dimension)) : Vector();
  }

  Points points;
  Pose from_user;
  bool is_mesh = false;  // Whether the points were spread over faces.

 private:
  std::vector<int> rows_;
};

/// The matrix, in the user's coordinates, of a pose between two centred clouds.
Matrix user_matrix(const Pose& pose, const CentredCloud& source, const CentredCloud& target, Index dimension);
/// The same for a whole result. Its matches stay as they are.
Registration in_user_frame(Alignment aligned, const CentredCloud& source, const CentredCloud& target,
                           Index dimension);
/// The reverse of user_matrix. Throws std::invalid_argument unless the matrix is a rigid motion, perhaps with
/// a scale.
Pose centred_pose(const Matrix& matrix, const CentredCloud& source, const CentredCloud& target,
                  Index dimension);

}  // namespace sdcut::app
