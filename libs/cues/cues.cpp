#include "cues/cues.hpp"

namespace sdcut::app {
namespace {

// Each floor keeps a logarithm finite, and sets how much evidence it takes to move the cue.
constexpr double kRareColor = 1e-4;
constexpr double kFewAlike = 0.05;
constexpr double kShortChange = 0.1, kShortEdgePath = 0.3;

constexpr double kLeastChange = 0.002;  // What it costs to cross a border with the same belief on both sides.
constexpr double kLongestPath = 50;
// In log odds.
constexpr double kSureObject = 2.5, kSureBackground = -3.5, kLikelyBackground = -2;
constexpr double kHighestBarrier = 4;
constexpr double kCoreDepth = 0.1;  // Below the peak of the smoothed belief, which runs from -1 to 1.
constexpr int kBands = 24;          // Across the image.

void smooth_bins(Array& bins) {
  Index step = 1;
  for (auto size = kColorBins.rbegin(); size != kColorBins.rend(); step *= *size++) {
    const Array before = bins;
    const Index span = step * *size;
    for (Index start = 0; start < bins.size(); start += span) {
      bins.segment(start, span - step) += 0.5 * before.segment(start + step, span - step);
      bins.segment(start + step, span - step) += 0.5 * before.segment(start, span - step);
    }
  }
}

/// For each region, the highest value in its row or in its column, whichever is lower.
Array band_peaks(const Scene& scene, const Array& values) {
  Array peaks = Array::Constant(values.size(), kCertain);
  for (const auto& places : scene.centres.colwise()) {
    const Eigen::ArrayXi bands =
        (places.array() * kBands / (places.maxCoeff() + 1e-6)).cast<int>().min(kBands - 1);
    Array highest = Array::Constant(kBands, -kCertain);
    for (Index i = 0; i < values.size(); ++i) highest[bands[i]] = std::max(highest[bands[i]], values[i]);
    peaks = peaks.min(highest(bands));
  }
  return peaks;
}

}  // namespace

Array color_density(const Regions& regions, const Array& weights, int smoothing) {
  Array bins = regions.histograms * Vector(weights * regions.areas.array());
  for (int pass = 0; pass < smoothing; ++pass) smooth_bins(bins);
  return bins / std::max(bins.sum(), 1e-300);
}

Array color_odds(const Regions& regions, const Array& object, const Array& background) {
  return regions.histograms.transpose() * Vector(log_ratio(object, background, kRareColor));
}

void add_second_look(const Scene& scene, const Vector& log_odds, const Vector& sides, CueList& cues) {
  const Array odds = log_odds;
  const Array object = probability(2 * log_odds);
  const Array near = scene.smooth(Reach::near, 2 * object - 1);
  const Array inner = where(sides.maxCoeff() > 0 ? (sides.array() > 0).eval()
                                                 : (near >= near.maxCoeff() - kCoreDepth).eval());
  const Array outer = where(sides.array() < 0 || (scene.frame.array() > 0 && odds < kLikelyBackground) ||
                            odds == odds.minCoeff());
  Matrix masses(scene.count(), 2);
  masses << object * scene.share, (1 - object) * scene.share;
  const auto clipped = [](const Array& values) -> Array {
    return values.max(-kHighestBarrier).min(kHighestBarrier);
  };
  cues.add_each({
      [&](CueList& own) {
        for (const Reach reach : {Reach::near, Reach::far}) {
          const Eigen::ArrayXXd sums = scene.look_alikes(reach, masses);
          own.add(log_ratio(sums.col(0), sums.col(1), kFewAlike));
        }
        own.add(color_odds(scene, color_density(scene, object, 1), color_density(scene, 1 - object, 1)));
      },
      [&](CueList& own) {
        const Array change = scene.steps(object) * scene.differences + kLeastChange;
        own.add(log_ratio(geodesic(scene, outer, change), geodesic(scene, inner, change), kShortChange));
        own.add(log_ratio(
            geodesic(scene, outer.max(where(odds < kSureBackground)), scene.edge_costs),
            geodesic(scene, inner.max(where(odds > kSureObject)), scene.edge_costs).min(kLongestPath),
            kShortEdgePath));
      },
      [&](CueList& own) {
        own.add(clipped(-barrier(scene, inner, -odds)));
        own.add(clipped(barrier(scene, outer, odds)));
      },
      [&](CueList& own) {
        own.add(odds);
        own.add(near);
        own.add(scene.smooth(Reach::far, 2 * object - 1));
        for (const int level : {Hierarchy::kPatches, Hierarchy::kParts, Hierarchy::kThings})
          own.add(scene.hierarchy.mean(level, clipped(odds)));
        own.add(clipped(band_peaks(scene, odds)));
        own.add_constant(std::log(scene.areas.dot(object.matrix()) + 0.01));
      },
  });
}

Floats later_cues(const Scene& scene, const Evidence& evidence, const Vector& log_odds) {
  CueList cues(scene.count());
  add_second_look(scene, log_odds, evidence.sides, cues);
  cues.append(evidence.cues.leftCols(evidence.lasting));
  return cues.matrix();
}

Vector obey(const Vector& log_odds, const Vector& sides) {
  return (sides.array() == 0).select(log_odds, kCertain * sides);
}

Vector look(const Scene& scene, const Evidence& evidence, Weights weights,
            const std::function<void(Vector&)>& adjust) {
  Vector odds;
  for (Networks networks(weights); !networks.empty();) {
    odds = networks.next(odds.size() == 0 ? evidence.cues : later_cues(scene, evidence, odds));
    if (adjust) adjust(odds);
    odds = obey(odds, evidence.sides);
  }
  return odds;
}

void make_rivals(std::vector<Vector>& log_odds) {
  Array total = Array::Zero(log_odds[0].size());
  for (const Vector& odds : log_odds) total += probability(odds);
  for (Vector& odds : log_odds) {
    const Array own = probability(odds) / total;
    odds = log_ratio(own, 1 - own, std::exp(-kCertain));
  }
}

}  // namespace sdcut::app
