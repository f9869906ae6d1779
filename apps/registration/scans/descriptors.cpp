#include "registration/scans/descriptors.hpp"

#include <bit>

#include "job/job.hpp"
#include "system/system.hpp"

namespace sdcut::app {
namespace {

constexpr double kSupport = 4;  // In voxels.
constexpr int kMostSupportPoints = 64;
constexpr Index kBins = 12;  // For each of three angles, in an inner and an outer ring.
constexpr Index kDescriptorLength = 6 * kBins;

constexpr float kInnerRing = 0.45F;  // Of the squared radius.
constexpr float kRiseSlack = 0.25F;

using Votes = Eigen::Array<float, kMostSupportPoints, 1>;

/// Shares each vote between the two nearest bins. Values run from -1 to 1; small angles get finer bins.
void vote(float* bins, const Votes& values, const Votes& squares, Index count) {
  const Votes places = (values / (1 + values.abs()) + 0.5F).max(0).min(0.9999F) * (kBins - 1);
  for (Index k = 0; k < count; ++k) {
    const auto low = static_cast<int>(places[k]);
    float* ring = bins + (squares[k] < kInnerRing ? 0 : 3 * kBins);
    ring[low] += 1 - (places[k] - static_cast<float>(low));
    ring[low + 1] += places[k] - static_cast<float>(low);
  }
}

/// One sample's histograms. With NormalOrientation::by_bend, it first chooses its normal's side.
void describe_sample(const Samples& samples, Index i, std::span<const Neighbours::Found> near, double radius,
                     NormalOrientation orientation, View& view) {
  std::array<Votes, 3> along{Votes::Ones(), Votes::Zero(), Votes::Zero()};
  std::array<Votes, 3> other = along;
  Index count = 0;
  for (const auto& [j, square] : near) {
    for (int axis = 0; axis < 3 && square > 0; ++axis) {
      along.at(axis)[count] =
          static_cast<float>((samples.points(j, axis) - samples.points(i, axis)) / radius);
      other.at(axis)[count] = static_cast<float>(samples.normals(j, axis));
    }
    count += square > 0 ? 1 : 0;
  }
  Eigen::Vector3f normal = samples.normals.row(i).cast<float>();
  const auto dot = [](const auto& a, const auto& b) -> Votes {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  };
  if (orientation == NormalOrientation::by_bend ? dot(along, normal).head(count).sum() > 0
                                                : orientation == NormalOrientation::inward)
    normal = -normal;
  view.samples.normals.row(i) = normal.cast<double>();
  const Votes squares = dot(along, along);
  const Votes facing = dot(other, normal);
  const Votes sides = orientation == NormalOrientation::by_bend
                          ? Votes(facing / (facing.abs() + 1e-9F))
                          : Votes::Constant(orientation == NormalOrientation::inward ? -1 : 1);
  const Votes rise = dot(along, normal);
  const Votes scale = sides / (squares - rise.square()).max(1e-12F).sqrt();
  const std::array<Votes, 3> across = {along[1] * normal[2] - along[2] * normal[1],
                                       along[2] * normal[0] - along[0] * normal[2],
                                       along[0] * normal[1] - along[1] * normal[0]};
  float* bins = &view.descriptors(i, 0);
  vote(bins, scale * dot(across, other), squares, count);
  vote(bins + kBins, rise / squares.sqrt(), squares, count);
  vote(bins + 2 * kBins, scale * (dot(along, other) - rise * facing), squares, count);
  view.descriptors.row(i) /= static_cast<float>(count + 1);
}

/// Raises each target's best likeness, with the row that gave it, and returns the place of the row's own
/// best.
SDCUT_WIDE int note_bests(const float* __restrict likeness, int row, int count, float* __restrict bests,
                          int* __restrict rows) {
  int highest = 0;  // A likeness is not negative, so its bits have the same order.
  for (int j = 0; j < count; ++j) {
    const int better = -static_cast<int>(likeness[j] > bests[j]);
    rows[j] = (row & better) | (rows[j] & ~better);
    bests[j] = std::max(likeness[j], bests[j]);
    highest = std::max(highest, std::bit_cast<int>(likeness[j]));
  }
  int place = 0;
  for (int j = 0; j < count; ++j)
    place = std::max(place, j & -static_cast<int>(std::bit_cast<int>(likeness[j]) == highest));
  return place;
}

}  // namespace

View describe(const Surface& surface, NormalOrientation orientation) {
  const Samples& samples = surface.coarse;
  const Index n = samples.points.rows();
  const double voxel = surface.voxel;
  const Neighbours tree(samples.points);
  std::vector<Neighbours::Found> near(n * kMostSupportPoints);
  View view{samples, Descriptors::Zero(n, kDescriptorLength)};
  for_ranges(n, 256, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const auto found = tree.within(&samples.points(i, 0),
                                     {&near[i * kMostSupportPoints], kMostSupportPoints}, kSupport * voxel);
      describe_sample(samples, i, found, kSupport * voxel, orientation, view);
    }
  });
  using Row = Eigen::Matrix<float, 1, kDescriptorLength>;
  const Descriptors own = view.descriptors;
  for_ranges(n, 256, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      Row sum = Row::Zero();
      float total = 1e-9F;
      for (const auto& [j, square] : std::span(near).subspan(i * kMostSupportPoints, kMostSupportPoints)) {
        if (j < 0 || square == 0) continue;
        const auto weight = static_cast<float>(voxel * voxel / (square + voxel * voxel));
        sum += weight * Eigen::Map<const Row>(&own(j, 0));
        total += weight;
      }
      view.descriptors.row(i) = (own.row(i) + sum / total).cwiseSqrt().normalized();
    }
  });
  return view;
}

// On a small cap of a sphere, the largest product is at the nearest point, and no product is negative.
std::array<View, 2> adopt_descriptors(const Surface& source, const Points& source_features,
                                      const Surface& target, const Points& target_features) {
  const Eigen::RowVectorXd mean = target_features.colwise().mean();
  const auto reach = [&](const Points& features) {
    return (features.rowwise() - mean).rowwise().norm().maxCoeff();
  };
  const double radius = 1.5 * std::max(reach(source_features), reach(target_features)) + 1e-300;
  const auto adopt = [&](const Surface& surface, const Points& features) {
    View view = describe(
        surface, source.sight && target.sight ? NormalOrientation::outward : NormalOrientation::by_bend);
    const Points own = (features(surface.coarse.rows, Eigen::indexing::all).rowwise() - mean) / radius;
    view.descriptors.resize(own.rows(), own.cols() + 1);
    view.descriptors << own.cast<float>(), (1 - own.rowwise().squaredNorm().array()).sqrt().cast<float>();
    return view;
  };
  return {adopt(source, source_features), adopt(target, target_features)};
}

Matches candidate_matches(const View& source, const View& target, bool level, std::size_t most) {
  constexpr Index kTile = 24;
  constexpr Index kShares = 8;
  const Descriptors across = target.descriptors.transpose();
  const auto targets = static_cast<int>(across.cols());
  const Eigen::RowVectorXf rises = target.samples.normals.col(2).cwiseAbs().cast<float>();
  std::vector<std::pair<float, int>> forward(source.descriptors.rows());
  Eigen::MatrixXf bests = Eigen::MatrixXf::Constant(targets, kShares, -1);
  Eigen::MatrixXi rows = Eigen::MatrixXi::Zero(targets, kShares);
  const Index grain = std::ssize(forward) / kShares + 1;
  for_ranges(std::ssize(forward), grain, [&](Index begin, Index end) {
    for (Index top = begin; top < end; top += kTile) {
      Descriptors tile =
          detail::times<float>(source.descriptors.middleRows(top, std::min(kTile, end - top)), across);
      for (int row = 0; row < tile.rows(); ++row) {
        const auto i = static_cast<int>(top) + row;
        if (level)
          tile.row(row).array() *=
              ((rises.array() - static_cast<float>(std::abs(source.samples.normals(i, 2)))).abs() <
               kRiseSlack)
                  .cast<float>();
        const int j =
            note_bests(&tile(row, 0), i, targets, &bests(0, begin / grain), &rows(0, begin / grain));
        forward[i] = {tile(row, j), j};
      }
    }
  });

  std::vector<std::tuple<float, int, int>> ranked;
  for (int j = 0; j < targets; ++j) {
    Index share = 0;
    const float likeness = bests.row(j).maxCoeff(&share);
    const int i = rows(j, 0) = rows(j, share);
    if (forward[i].second != j) ranked.emplace_back(-likeness, i, j);
  }
  for (int i = 0; i < std::ssize(forward); ++i) {
    const auto [likeness, j] = forward[i];
    ranked.emplace_back(-likeness - (rows(j, 0) == i ? 2.0F : 0.0F), i, j);
  }
  std::sort(ranked.begin(), ranked.end());
  Matches matches;
  for (std::size_t k = 0; k < std::min(most, ranked.size()); ++k)
    matches.emplace_back(std::get<1>(ranked[k]), std::get<2>(ranked[k]));
  return matches;
}

}  // namespace sdcut::app
