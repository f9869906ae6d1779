#include "registration/scans/surface.hpp"

#include <Eigen/Eigenvalues>
#include <bit>

#include "numeric/parallel.hpp"
#include "numeric/random.hpp"

namespace sdcut::app {
namespace {

constexpr double kSmallerCount = 1600;   // Coarse points in the smaller scan,
constexpr double kLargerCount = 12000;   // unless the larger would then have more than this.
constexpr double kSmallestCount = 300;   // A small part keeps this many,
constexpr double kLargestCount = 50000;  // as long as its scene has no more than this.
constexpr Index kSurveyPoints = 40000;
constexpr int kNormalNeighbours = 14;

/// Each point's voxel, numbered in order of appearance; and how many voxels there are.
std::pair<std::vector<int>, int> voxel_numbers(const Points& points, double voxel) {
  const std::size_t size = std::bit_ceil(2 * static_cast<std::size_t>(points.rows()));
  std::vector<std::uint64_t> keys(size);
  std::vector<int> slots(size, -1);
  std::vector<int> numbers(points.rows());
  int count = 0;
  for (Index i = 0; i < points.rows(); ++i) {
    std::uint64_t key = 0;
    for (int axis = 0; axis < 3; ++axis) {
      key = key << 21 |
            static_cast<std::uint64_t>(std::clamp(points(i, axis) / voxel + 0x1p20 + 0.37, 0.0, 0x1p21 - 1));
    }
    std::size_t at = (key * 0x9E3779B97F4A7C15ULL) >> (64 - std::countr_zero(size));
    while (slots[at] >= 0 && keys[at] != key) at = (at + 1) & (size - 1);
    if (slots[at] < 0) slots[at] = count++;
    keys[at] = key;
    numbers[i] = slots[at];
  }
  return {std::move(numbers), count};
}

Samples thin(const Points& points, double voxel) {
  const auto [numbers, count] = voxel_numbers(points, voxel);
  Samples samples{Points::Zero(count, 3), Points::Zero(count, 3), std::vector<int>(count)};
  Vector members = Vector::Zero(count);
  for (int i = 0; i < points.rows(); ++i) {
    samples.points.row(numbers[i]) += points.row(i);
    ++members[numbers[i]];
  }
  samples.points.array().colwise() /= members.array();
  Vector nearest = Vector::Constant(count, std::numeric_limits<double>::infinity());
  for (int i = 0; i < points.rows(); ++i) {
    const double square = (points.row(i) - samples.points.row(numbers[i])).squaredNorm();
    if (square < nearest[numbers[i]]) samples.rows[numbers[i]] = i;
    nearest[numbers[i]] = std::min(nearest[numbers[i]], square);
  }
  return samples;
}

/// The voxel that leaves about `wanted` points, or a good share of all there are.
double voxel_for(const Points& scan, double wanted, bool planar) {
  const Index step = scan.rows() / std::max<Index>(kSurveyPoints / 2, 8 * static_cast<Index>(wanted)) + 1;
  detail::Random random(0);  // An even stride would keep only some of a LiDAR's beams.
  Points points(scan.rows() / step, 3);
  for (Index k = 0; k < points.rows(); ++k) points.row(k) = scan.row(k * step + random.below(step));
  double voxel = 4 * points.rowwise().norm().mean() / std::sqrt(wanted);
  wanted = std::min(wanted, 0.6 * voxel_numbers(points, voxel / 256).second);  // Repeated points count once.
  for (int round = 0; round < 12; ++round) {
    const double ratio = voxel_numbers(points, voxel).second / wanted;
    voxel *= std::pow(ratio, planar ? 0.7 : 0.5);
    if (std::abs(ratio - 1) < 0.1) break;
  }
  return voxel;
}

/// Carries one side across the surface, over the flattest joints first, then turns each piece away from the
/// centre.
void orient(Samples& samples, const std::vector<Neighbours::Found>& near) {
  const Index n = samples.points.rows();
  constexpr int kLevels = 16;
  std::vector<bool> done(n);
  std::array<std::vector<std::pair<int, int>>, kLevels> joints;  // By how sharply they bend.
  for (int root = 0; root < n; ++root) {
    std::vector<int> piece;
    joints[0].emplace_back(root, root);
    for (int level = 0; level < kLevels;) {
      if (joints.at(level).empty()) {
        ++level;
        continue;
      }
      const auto [from, i] = joints.at(level).back();
      joints.at(level).pop_back();
      if (done[i]) continue;
      done[i] = true;
      piece.push_back(i);
      if (samples.normals.row(i).dot(samples.normals.row(from)) < 0) samples.normals.row(i) *= -1;
      for (int k = 1; k < kNormalNeighbours; ++k) {
        const int j = near[i * kNormalNeighbours + k].index;
        if (j < 0) continue;
        const Point normal = samples.normals.row(i);
        if (done[j]) continue;
        // A step along the normal crosses to the other face of a thin part.
        const double climb =
            std::abs(normal.dot((samples.points.row(j) - samples.points.row(i)).normalized()));
        const double bend = 1 - std::abs(normal.dot(samples.normals.row(j))) + climb * climb;
        const int rank =
            std::clamp(static_cast<int>(kLevels * std::sqrt(std::max(bend, 0.0))), 0, kLevels - 1);
        joints.at(rank).emplace_back(i, j);
        level = std::min(level, rank);
      }
    }
    double outward = 0;
    for (const int i : piece) outward += samples.normals.row(i).dot(samples.points.row(i));
    if (outward < 0) samples.normals(piece, Eigen::indexing::all) *= -1;
  }
}

}  // namespace

double own_voxel(const Points& scan, bool planar) {
  return voxel_for(scan, planar ? kSmallerCount / 2 : kSmallerCount, planar);
}

double choose_voxel(const CloudPair& pair) {
  const double wanted = pair.planar ? kSmallerCount / 2 : kSmallerCount;
  std::array<double, 2> voxels{};
  detail::parallel_for(2, [&](Index side) {
    voxels.at(side) = own_voxel(side == 0 ? pair.source : pair.target, pair.planar);
  });
  const double source = voxels[0];
  const double target = voxels[1];
  // A scan's own voxel is large if the scan is, or if its points are sparse; only the first allows a finer
  // one.
  const Index coarser_count = source > target ? pair.source.rows() : pair.target.rows();
  const auto finest = [&](double most) {
    return std::max(source, target) *
           std::sqrt(wanted / std::clamp(0.6 * static_cast<double>(coarser_count), wanted, most));
  };
  const double own = std::min(source, target);
  return std::max(
      {own, finest(kLargestCount), std::min(finest(kLargerCount), own * std::sqrt(wanted / kSmallestCount))});
}

Surface::Surface(const Points& scan, double voxel, bool planar, const std::optional<Point>& sensor)
    : voxel(voxel),
      fine(thin(scan, voxel / 2)),
      coarse(thin(fine.points, voxel)),
      fine_tree(fine.points),
      bumps(fine.points.rows()),
      self_residuals(fine.points.rows()) {
  const Index n = fine.points.rows();
  std::vector<Neighbours::Found> near(n * kNormalNeighbours);
  for (Index i = 0; i < n; ++i) {
    const auto found =
        fine_tree.nearest(&fine.points(i, 0), {&near[i * kNormalNeighbours], kNormalNeighbours}, 4 * voxel);
    Point mean = Point::Zero();
    Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
    for (const auto& neighbour : found) {
      const Point offset = (fine.points.row(neighbour.index) - fine.points.row(i)) / voxel;
      mean += offset;
      add_outer_product(std::array{offset[0], offset[1], offset[2]}, 1, moments.data());
    }
    const double share = 1 / static_cast<double>(found.size());
    add_outer_product(std::array{mean[0], mean[1], mean[2]}, -share, moments.data());
    moments *= share;
    if (planar) moments(2, 2) = 100;  // The normal of a curve lies in its plane.
    const auto axes = Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>().computeDirect(moments);
    fine.normals.row(i) = axes.eigenvectors().col(0);
    bumps[i] = voxel * std::sqrt(std::max(axes.eigenvalues()[0], 0.0));
  }
  roughness = median(bumps);
  if (sensor) sight.emplace(fine.points, *sensor, voxel);
  if (!sensor) orient(fine, near);
  const std::optional<Point> side =
      sensor || planar ? std::nullopt : sheet_direction(fine.points, fine.normals, voxel);
  for (Index i = 0; i < n; ++i) {
    const Point towards = sensor ? *sensor - Point(fine.points.row(i)) : side.value_or(Point::Zero());
    if (towards.dot(fine.normals.row(i)) < 0) fine.normals.row(i) *= -1;
    if (const int j = near[i * kNormalNeighbours + 1].index; j >= 0)
      self_residuals[i] = std::abs(fine.normals.row(j).dot(fine.points.row(i) - fine.points.row(j)));
  }
  for (Index i = 0; i < coarse.points.rows(); ++i) {
    const Point own = fine.normals.row(coarse.rows[i]);
    Point sum = Point::Zero();
    for (int k = 0; k < kNormalNeighbours / 2; ++k) {
      const int j = near[coarse.rows[i] * kNormalNeighbours + k].index;
      if (j >= 0 && own.dot(fine.normals.row(j)) > 0) sum += fine.normals.row(j);
    }
    coarse.normals.row(i) = sum.normalized();
    coarse.rows[i] = fine.rows[coarse.rows[i]];
  }
}

}  // namespace sdcut::app
