#include "registration/scans/range_image.hpp"

#include <Eigen/Geometry>

#include "geometry/neighbours.hpp"

namespace sdcut::app {
namespace {

constexpr std::int64_t kSide = 1 << 20;  // Of the grid of cells, whose three indices make one key.
constexpr Index kSurveyed = 4000;
constexpr double kSurveyCells = 40;    // Across the cone.
constexpr double kHiddenRange = 1.25;  // Over the nearest in the same cell.
constexpr double kMostHiddenInSheet = 0.04;
constexpr double kLeastSpread = 0.2;   // The directions' deviation from their mean, in radians.
constexpr double kLeastAlongZ = 0.85;  // The cosine between that mean and z,
constexpr double kMostOneSided = 0.5;  // unless the mean of the directions is shorter than this.
constexpr double kSheetThickness = 5;  // In spacings.

std::int64_t cell_of(const Point& place) {
  const auto index = [&](int axis) {
    return static_cast<std::int64_t>(std::clamp(place[axis] + kSide / 2.0, 1.0, kSide - 2.0));
  };
  return (index(0) * kSide + index(1)) * kSide + index(2);
}

/// The least depth in each cell.
std::unordered_map<std::int64_t, double> nearest_in_cells(const std::vector<std::int64_t>& cells,
                                                          const Vector& depths) {
  std::unordered_map<std::int64_t, double> nearest;
  for (Index i = 0; i < depths.size(); ++i) {
    double& own = nearest.try_emplace(cells[i], depths[i]).first->second;
    own = std::min(own, depths[i]);
  }
  return nearest;
}

template <class Hidden>
double hidden_share(const std::vector<std::int64_t>& cells, const Vector& depths, const Hidden& is_hidden) {
  const auto nearest = nearest_in_cells(cells, depths);
  double hidden = 0;
  for (Index i = 0; i < depths.size(); ++i) hidden += is_hidden(depths[i], nearest.at(cells[i])) ? 1 : 0;
  return hidden / static_cast<double>(depths.size());
}

std::vector<std::int64_t> direction_cells(const Points& offsets, double cells_per_radian) {
  std::vector<std::int64_t> cells(offsets.rows());
  for (Index i = 0; i < offsets.rows(); ++i)
    cells[i] = cell_of(cells_per_radian * Point(offsets.row(i)).normalized());
  return cells;
}

}  // namespace

RangeImage::RangeImage(const Points& points, const Point& sensor, double spacing) : sensor(sensor) {
  const Points offsets = points.rowwise() - sensor.transpose();
  const Vector ranges = offsets.rowwise().norm();
  cells_per_radian_ = std::min(median({ranges.begin(), ranges.end()}) / spacing, kSide / 4.0);
  const auto nearest = nearest_in_cells(direction_cells(offsets, cells_per_radian_), ranges);
  for (auto [cell, range] : nearest) {
    for (int k = 0; k < 27; ++k) {
      const auto beside = nearest.find(cell + ((k / 9 - 1) * kSide + k / 3 % 3 - 1) * kSide + k % 3 - 1);
      if (beside != nearest.end()) range = std::min(range, beside->second);
    }
    ranges_[cell] = range;
  }
}

double RangeImage::clearance(const Point& point) const {
  const double range = (point - sensor).norm();
  const auto seen = ranges_.find(cell_of(cells_per_radian_ / (range + 1e-300) * (point - sensor)));
  return seen == ranges_.end() ? -1 : seen->second - range;
}

double share_hidden_from(const Points& points, const Point& sensor) {
  const Points offsets =
      points(Eigen::seq(0, points.rows() - 1, points.rows() / kSurveyed + 1), Eigen::indexing::all)
          .rowwise() -
      sensor.transpose();
  const Vector ranges = offsets.rowwise().norm().array() + 1e-300;
  const Point mean = (offsets.array().colwise() / ranges.array()).colwise().mean();
  const double spread = std::sqrt(std::max(1 - mean.squaredNorm(), 0.0));
  if (offsets.rows() < kSurveyed / 4 || spread < kLeastSpread ||
      (mean.norm() > kMostOneSided && std::abs(mean[2]) < kLeastAlongZ * mean.norm()))
    return 1;
  return hidden_share(direction_cells(offsets, kSurveyCells / (3 * spread)), ranges,
                      [](double own, double nearest) { return own > kHiddenRange * nearest; });
}

std::optional<Point> sheet_direction(const Points& points, const Points& normals, double spacing) {
  Point direction = Point(normals.colwise().sum()).normalized();
  for (int round = 0; round < 3; ++round) {
    Point sum = Point::Zero();
    for (const auto& normal : normals.rowwise()) sum += (normal.dot(direction) < 0 ? -1 : 1) * Point(normal);
    direction = sum.normalized();
  }
  std::vector<std::int64_t> cells(points.rows());
  Vector depths(points.rows());
  for (Index i = 0; i < points.rows(); ++i) {
    depths[i] = -direction.dot(points.row(i)) / spacing;
    cells[i] = cell_of(Point(points.row(i)) / spacing + depths[i] * direction);
  }
  const double hidden =
      hidden_share(cells, depths, [](double own, double nearest) { return own > nearest + kSheetThickness; });
  return hidden < kMostHiddenInSheet && direction.norm() > 0 ? std::optional(direction) : std::nullopt;
}

}  // namespace sdcut::app
