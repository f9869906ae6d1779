#include "registration/sweeps/sweep.hpp"

#include <Eigen/Geometry>
#include <numbers>
#include <numeric>

namespace sdcut::app {
namespace {

constexpr Index kLeastBeams = 40, kMostBeams = 5000;
constexpr double kEvenSteps = 0.75;  // The share of the steps between bearings that must be the usual one.
constexpr double kStepSlack = 0.1;
constexpr double kLeastFan = 1;  // In radians.
constexpr int kSensorGrid = 20;
constexpr double kWidestGap = 2.5;     // In steps. Beams that did not return leave wider ones.
constexpr double kLeastNoise = 0.004;  // Of the typical range.

double bearing_of(const Point& offset) { return std::atan2(offset[1], offset[0]); }

std::vector<double> bearings_from(const Points& points, const Point& sensor) {
  std::vector<double> bearings(points.rows());
  for (Index i = 0; i < points.rows(); ++i) bearings[i] = bearing_of(Point(points.row(i)) - sensor);
  return bearings;
}

/// The usual step between the bearings, and how far each is from it, relatively.
std::pair<double, Eigen::ArrayXd> unevenness(const std::vector<double>& bearings) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < bearings.size(); ++i)
    steps.push_back(std::remainder(bearings[i] - bearings[i - 1], 2 * std::numbers::pi));
  const double usual = median(steps);
  const Eigen::Map<const Eigen::ArrayXd> all(steps.data(), std::ssize(steps));
  if (std::abs(usual) * static_cast<double>(all.size()) < kLeastFan)
    return {usual, Eigen::ArrayXd::Ones(all.size())};
  return {std::abs(usual), (all / usual - 1).abs().min(1)};
}

/// The place from which consecutive points are most evenly spread: from a grid, by a pattern search.
Point find_sensor(const Points& all) {
  const Points points = all(Eigen::seq(0, all.rows() - 1, all.rows() / 200 + 1), Eigen::indexing::all);
  const auto cost = [&](const Point& sensor) {
    return unevenness(bearings_from(points, sensor)).second.sum();
  };
  const Vector distances = points.rowwise().norm();
  const double cell = 4 * median({distances.begin(), distances.end()}) / kSensorGrid;
  std::vector<std::pair<double, Point>> starts;
  for (int k = 0; k < kSensorGrid * kSensorGrid; ++k) {
    const auto [row, column] = std::div(k, kSensorGrid);
    const Point sensor = cell * Point(column - kSensorGrid / 2.0, row - kSensorGrid / 2.0, 0);
    starts.emplace_back(cost(sensor), sensor);
  }
  const auto cheaper = [](const auto& a, const auto& b) { return a.first < b.first; };
  std::partial_sort(starts.begin(), starts.begin() + 4, starts.end(), cheaper);
  starts.resize(4);
  for (auto& [least, sensor] : starts) {
    double stride = cell;
    for (int round = 0; round < 60 && stride > 1e-4 * cell; ++round) {
      const double before = least;
      for (const Point& move : {Point(1, 0, 0), Point(-1, 0, 0), Point(0, 1, 0), Point(0, -1, 0)}) {
        if (const double own = cost(sensor + stride * move); own < least)
          std::tie(least, sensor) = std::pair(own, Point(sensor + stride * move));
      }
      if (least == before) stride /= 2;
    }
  }
  return std::min_element(starts.begin(), starts.end(), cheaper)->second;
}

}  // namespace

std::unique_ptr<Sweep> Sweep::of(const Points& points, const Point& origin) {
  if (points.rows() < kLeastBeams || points.rows() > kMostBeams) return nullptr;
  for (const bool search : {false, true}) {
    const Point sensor = search ? find_sensor(points) : origin;
    std::vector<double> bearings = bearings_from(points, sensor);
    std::sort(bearings.begin(), bearings.end());
    const auto [step, errors] = unevenness(bearings);
    if ((errors < kStepSlack).cast<double>().mean() >= kEvenSteps)
      return std::make_unique<Sweep>(points, sensor, step);
  }
  return nullptr;
}

Sweep::Sweep(const Points& points, const Point& sensor, double step)
    : sensor(sensor), step(step), bearings_(bearings_from(points, sensor)) {
  samples.rows.resize(points.rows());
  std::iota(samples.rows.begin(), samples.rows.end(), 0);
  std::stable_sort(samples.rows.begin(), samples.rows.end(),
                   [&](int a, int b) { return bearings_[a] < bearings_[b]; });
  std::sort(bearings_.begin(), bearings_.end());
  samples.points = points(samples.rows, Eigen::indexing::all);
  tree = std::make_unique<Neighbours>(samples.points);
  ranges_ = (samples.points.rowwise() - sensor.transpose()).rowwise().norm();
  range = median({ranges_.begin(), ranges_.end()});
  describe_points();
}

void Sweep::describe_points() {
  const Index n = ranges_.size();
  const Vector bends = (ranges_.head(n - 2) + ranges_.tail(n - 2) - 2 * ranges_.segment(1, n - 2)).cwiseAbs();
  const double noise = std::max(0.5 * median({bends.begin(), bends.end()}), kLeastNoise * range);
  tolerances = 2.5 * noise + 0.5 * std::min(step, 0.02) * ranges_.array();
  weights =
      (ranges_ / range).cwiseMax(0.2).cwiseMin(2);  // Near the laser, many points share one piece of wall.
  samples.normals = Points::Zero(n, 3);
  for (Index i = 1; i + 1 < n; ++i) {
    const auto point = [&](Index k) -> Point { return samples.points.row(k); };
    Index span = 1;
    while (span < std::min(i, n - 1 - i) && (point(i + span) - point(i - span)).norm() < 12 * noise) ++span;
    const Point along = point(i + span) - point(i - span);
    const Point normal = along.cross(Point::UnitZ()).normalized();
    const double share = (point(i) - point(i - span)).dot(along) / along.squaredNorm();
    if (share > 0.25 && share < 0.75 &&
        std::abs(normal.dot(point(i) - point(i - span))) < std::max(2 * noise, 0.03 * along.norm()))
      samples.normals.row(i) = normal.dot(sensor - point(i)) < 0 ? Point(-normal) : normal;
  }
}

std::pair<Sweep::Sight, double> Sweep::look_at(const Point& point, const Point& other_sensor,
                                               double other_tolerance) const {
  const auto n = static_cast<int>(bearings_.size());
  const auto after = static_cast<int>(
      std::lower_bound(bearings_.begin(), bearings_.end(), bearing_of(point - sensor)) - bearings_.begin());
  const int before = (after + n - 1) % n;
  const int next = after % n;
  const double gap = bearings_[next] - bearings_[before] + (next < before ? 2 * std::numbers::pi : 0);
  if (gap > kWidestGap * step) return {Sight::unseen, 0};
  const double tolerance = std::max(std::min(tolerances[before], tolerances[next]), other_tolerance);
  double distance = INFINITY;
  for (int k = -1; k < 3; ++k) {
    const int j = (before + k + n) % n;
    const Point offset = point - Point(samples.points.row(j));
    const Point normal = samples.normals.row(j);
    if (normal.dot(other_sensor - point) < -tolerance)
      continue;  // The other laser saw the back of this wall.
    const bool spans =
        (k == 0 || k == 1) && !normal.isZero(0) &&
        offset.norm() < std::min((samples.points.row(j) - samples.points.row((j + 1) % n)).norm(),
                                 (samples.points.row(j) - samples.points.row((j + n - 1) % n)).norm());
    distance = std::min(distance, spans ? std::abs(normal.dot(offset)) : offset.norm());
  }
  if (distance < 1.5 * tolerance) return {Sight::hit, distance / tolerance};
  double nearest = INFINITY;
  for (int k = -1; k < 3; ++k) nearest = std::min(nearest, ranges_[(before + k + n) % n]);
  return {(point - sensor).norm() < nearest - 2 * tolerance ? Sight::empty : Sight::hidden,
          distance / tolerance};
}

}  // namespace sdcut::app
