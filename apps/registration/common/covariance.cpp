#include <Eigen/Geometry>

#include "numeric/cholesky.hpp"
#include "registration/common/pose.hpp"

namespace sdcut::app {

Covariance covariance_of_heights(const Points& points, const Points& normals, double deviation,
                                 const DegreesOfFreedom& freedom) {
  const std::vector<Index> free = DegreesOfFreedom{freedom.planar, freedom.level}.axes();
  const Index count = std::ssize(free);
  if (points.rows() <= count) return {};
  Covariance covariance{Matrix::Zero(6, 6), points.colwise().mean()};
  Points information = Points::Zero(6, 6);
  for (Index i = 0; i < points.rows(); ++i) {
    const Point torque = (Point(points.row(i)) - covariance.pivot).cross(Point(normals.row(i)));
    add_outer_product(
        std::array{torque[0], torque[1], torque[2], normals(i, 0), normals(i, 1), normals(i, 2)}, 1,
        information.data());
  }
  // A motion that nothing resists gets a huge variance, and not none.
  information.diagonal() = information.diagonal() * (1 + 1e-12) + Vector::Constant(6, 1e-100);
  const double variance =
      deviation * deviation * static_cast<double>(points.rows()) / static_cast<double>(points.rows() - count);
  covariance.matrix(free, free) =
      variance * detail::solve_positive(information(free, free), Points::Identity(count, count));
  return covariance;
}

Covariance covariance_of_points(const Points& points, double rmse, const DegreesOfFreedom& freedom) {
  const Index axes = freedom.planar ? 2 : 3;
  const Points normals = Points::NullaryExpr(axes * points.rows(), 3, [&](Index row, Index axis) {
    return row / points.rows() == axis ? 1.0 : 0.0;
  });
  return covariance_of_heights(points.replicate(axes, 1), normals, rmse / std::sqrt(axes), freedom);
}

}  // namespace sdcut::app
