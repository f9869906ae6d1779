// Descriptors match while the scale is right to within a fifth or so. Right matches then agree on the ratio
// of their distances, and wrong ones do not.
#include "registration/scans/scale.hpp"

#include "registration/scans/descriptors.hpp"

namespace sdcut::app {
namespace {

constexpr int kScaleSteps = 4;       // On each side of the ratio of the clouds' sizes,
constexpr double kScaleStep = 0.25;  // in natural logarithms.
constexpr std::size_t kScaleCandidates = 300;
constexpr int kRatioBins = 41;
constexpr double kRatioBin = 0.015;
constexpr double kLeastBaseline = 5;  // In voxels.
constexpr double kCosineSlack = 0.15;

struct Vote {
  double ratio = 1;
  double strength = 0;
};

/// Each candidate counts its partners by ratio. A right one has many at the same ratio, so the counts are
/// squared.
Vote vote_on_ratio(const View& source, const View& target, double voxel) {
  const Matches candidates = candidate_matches(source, target, false, kScaleCandidates);
  const auto shape = [](const Samples& samples, int a, int b) {
    const Point along = samples.points.row(b) - samples.points.row(a);
    const Point first = samples.normals.row(a);
    const Point second = samples.normals.row(b);
    return std::pair(along.norm(), Eigen::Array3d(first.dot(along.normalized()),
                                                  second.dot(along.normalized()), first.dot(second)));
  };
  Eigen::ArrayXd votes = Eigen::ArrayXd::Zero(kRatioBins);
  for (const auto& [i, j] : candidates) {
    Eigen::ArrayXd own = Eigen::ArrayXd::Zero(kRatioBins + 2);
    for (const auto& [k, l] : candidates) {
      const auto [here, angles] = shape(source.samples, i, k);
      const auto [there, other_angles] = shape(target.samples, j, l);
      if (std::min(here, there) < kLeastBaseline * voxel ||
          (angles - other_angles).abs().maxCoeff() > kCosineSlack)
        continue;
      const double bin = std::log(there / here) / kRatioBin + kRatioBins / 2.0;
      if (bin >= 0 && bin < kRatioBins)
        own.segment(static_cast<Index>(bin), 3) += Eigen::Array3d(0.6, 1, 0.6);
    }
    votes += own.segment(1, kRatioBins).square();
  }
  Index peak = 0;
  const double strength = votes.maxCoeff(&peak) - votes.mean();
  return {std::exp((static_cast<double>(peak) + 0.5 - kRatioBins / 2.0) * kRatioBin), strength};
}

}  // namespace

double guess_scale(const CloudPair& pair, const Job& job) {
  const double sizes = pair.target.rowwise().norm().mean() / pair.source.rowwise().norm().mean();
  std::vector<Vote> votes(2 * kScaleSteps + 1, {sizes, 0});
  const auto try_scale = [&](Index k) {
    if (job.past_deadline()) return;
    const double scale = sizes * std::exp(static_cast<double>(k - kScaleSteps) * kScaleStep);
    const CloudPair scaled{scale * pair.source, pair.target, pair.planar};
    const double voxel = 1.3 * choose_voxel(scaled);
    votes[k] = vote_on_ratio(describe(Surface(scaled.source, voxel, pair.planar), NormalOrientation::by_bend),
                             describe(Surface(scaled.target, voxel, pair.planar), NormalOrientation::by_bend),
                             voxel);
    votes[k].ratio *= scale;
  };
  parallel_for(std::ssize(votes), try_scale, Pieces::uneven);
  return std::max_element(votes.begin(), votes.end(),
                          [](const Vote& a, const Vote& b) { return a.strength < b.strength; })
      ->ratio;
}

}  // namespace sdcut::app
