#include "registration/descriptors.hpp"

#include <Eigen/Geometry>

#include "job/job.hpp"

namespace sdcut::app {
namespace {

constexpr double kSupport = 4;  // In voxels.
constexpr int kMostSupportPoints = 64;
constexpr Index kBins = 12;  // For each of three angles, in an inner and an outer ring.
constexpr Index kDescriptorLength = 6 * kBins;

/// Shares one vote between the two nearest bins. Values run from -1 to 1; small angles get finer bins.
void vote(float* bins, double value) {
  const double warped = 2 * value / (1 + std::abs(value));
  const double place = std::clamp((warped + 1) / 2, 0.0, 0.9999) * (kBins - 1);
  const auto low = static_cast<int>(place);
  bins[low] += static_cast<float>(1 - (place - low));
  bins[low + 1] += static_cast<float>(place - low);
}

}  // namespace

Descriptors describe(const Samples& samples, double voxel) {
  const Index n = samples.points.rows();
  const double radius = kSupport * voxel;
  const Neighbours tree(samples.points);
  std::vector<Neighbours::Found> near(n * kMostSupportPoints);
  Descriptors own = Descriptors::Zero(n, kDescriptorLength);
  for (Index i = 0; i < n; ++i) {
    const Point normal = samples.normals.row(i);
    const auto found =
        tree.nearest(&samples.points(i, 0), {&near[i * kMostSupportPoints], kMostSupportPoints}, radius);
    for (const auto& [j, square] : found) {
      if (square == 0) continue;
      const Point along = Point(samples.points.row(j) - samples.points.row(i)) / std::sqrt(square);
      const Point other = samples.normals.row(j);
      const Point across = along.cross(normal).normalized();
      float* bins = &own(i, square < 0.45 * radius * radius ? 0 : 3 * kBins);
      vote(bins, across.dot(other));
      vote(bins + kBins, normal.dot(along));
      vote(bins + 2 * kBins, normal.cross(across).dot(other));
    }
    own.row(i) /= static_cast<float>(found.size());
  }
  Descriptors pooled = own;
  for (Index i = 0; i < n; ++i) {
    Eigen::Matrix<float, 1, kDescriptorLength> sum = Eigen::Matrix<float, 1, kDescriptorLength>::Zero();
    float total = 1e-9F;
    for (const auto& [j, square] : std::span(near).subspan(i * kMostSupportPoints, kMostSupportPoints)) {
      if (j < 0 || square == 0) continue;
      const auto weight = static_cast<float>(voxel * voxel / (square + voxel * voxel));
      sum += weight * own.row(j);
      total += weight;
    }
    pooled.row(i) = (own.row(i) + sum / total).cwiseSqrt().normalized();
  }
  return pooled;
}

Matches candidate_matches(const Descriptors& source, const Descriptors& target, std::size_t most) {
  struct Best {
    float likeness = -1;
    int index = 0;
  };
  constexpr Index kTile = 48;
  constexpr Index kShares = 8;
  const Descriptors across = target.transpose();
  std::vector<Best> forward(source.rows());
  std::vector<std::vector<Best>> backward(kShares, std::vector<Best>(target.rows()));
  const Index grain = source.rows() / kShares + 1;
  for_ranges(source.rows(), grain, [&](Index begin, Index end) {
    std::vector<Best>& back = backward[begin / grain];
    for (Index top = begin; top < end; top += kTile) {
      const Descriptors tile =
          detail::times<float>(source.middleRows(top, std::min(kTile, end - top)), across);
      for (int row = 0; row < tile.rows(); ++row) {
        Best best;
        for (int j = 0; j < tile.cols(); ++j) {
          const float likeness = tile(row, j);
          if (likeness > best.likeness) best = {likeness, j};
          if (likeness > back[j].likeness) back[j] = {likeness, static_cast<int>(top) + row};
        }
        forward[top + row] = best;
      }
    }
  });

  std::vector<std::tuple<float, int, int>> ranked;
  for (int j = 0; j < target.rows(); ++j) {
    Best& best = backward[0][j];
    for (const auto& share : backward) best = share[j].likeness > best.likeness ? share[j] : best;
    if (forward[best.index].index != j) ranked.emplace_back(-best.likeness, best.index, j);
  }
  for (int i = 0; i < source.rows(); ++i) {
    const auto [likeness, j] = forward[i];
    ranked.emplace_back(-likeness - (backward[0][j].index == i ? 2.0F : 0.0F), i, j);
  }
  std::sort(ranked.begin(), ranked.end());
  Matches matches;
  for (std::size_t k = 0; k < std::min(most, ranked.size()); ++k)
    matches.emplace_back(std::get<1>(ranked[k]), std::get<2>(ranked[k]));
  return matches;
}

}  // namespace sdcut::app
