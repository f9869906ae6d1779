#include "segmentation/fast/model.hpp"
#include "cues/evidence.hpp"
#include "vision/programs/labeling.hpp"

namespace sdcut::app {
namespace {

// In log odds.
constexpr double kObjectBonus = 0.2;  // Offsets the boundary term, which favours a small object.
constexpr double kLeastBoxPeak = 3;   // A box holds something.
constexpr double kGrowthSlope =
    10;  // What is lost for each extent away from the outline, when the area is forced.

// The share of an area's range, at each end, that the evidence keeps clear of.
constexpr double kRangeMargin = 0.4;
constexpr int kAreaSearches = 10;
constexpr double kSecondOpinion = 0.5;  // The weight of each kind of evidence beside the first.

Labeling labeling_of(const Scene& scene, const Belief& belief) {
  Labeling labeling;
  add_scene(labeling, scene, belief.odds.array() + kObjectBonus, belief.sides, kSmoothness);
  return labeling;
}

class FastModel {
 public:
  FastModel(const Scene& scene, const Hints& hints, const SegmentOptions& options, const Job& job)
      : scene_(scene), hints_(hints), options_(options), job_(job), belief_{{}, {}, hints.strokes} {}

  RegionAnswer run() {
    weigh_evidence();
    settle(scene_, belief_, job_, strays());
    correct(hints_.clicks);
    resolve_links();
    if (options_.area) grow_or_shrink();

    Labeling labeling = labeling_of(scene_, belief_);
    labeling.links = hints_.links;
    if (options_.area) {
      const auto [low, high] = region_range();
      // A marked region is larger than its marks. If the fixed regions alone miss the range, the program
      // comes as near as it can, and the range is met when the pixels are chosen.
      constexpr double kRounding = 1e-9;
      const Vector fixed = follow_links(labeling.fixed, labeling.links);
      const double least = scene_.areas.dot(fixed.cwiseMax(0));
      const double most = scene_.areas.sum() + scene_.areas.dot(fixed.cwiseMin(0));
      labeling.area = {scene_.areas, std::min(low, most - kRounding), std::max(high, least + kRounding)};
    }
    return {solve_labeling(labeling, job_, options_.solver), probability(belief_.odds), belief_.odds};
  }

 private:
  [[nodiscard]] Strays strays() const {
    return hints_.box || !hints_.prior.empty() ? Strays::keep : Strays::drop;
  }

  /// A range narrower than a superpixel is widened here, and met when the pixels are chosen.
  [[nodiscard]] std::pair<double, double> region_range() const {
    const auto [low, high] = options_.area.value_or(std::pair(0.0, 1.0));
    const double spare = std::max(0.0, scene_.areas.maxCoeff() - (high - low)) / 2;
    return {low - spare, high + spare};
  }

  /// Shifts the log odds until the area that they expect is well within the range, so that the next look
  /// learns from an object of the right size.
  void expect_area(Vector& odds) const {
    const auto [low, high] = region_range();
    const auto expected = [&](double shift) {
      return scene_.areas.dot(probability(2 * (odds.array() + shift)).matrix());
    };
    const double margin = kRangeMargin * (high - low);
    const double wanted =
        std::clamp(expected(0), low > 0 ? low + margin : low, high < 1 ? high - margin : high);
    double shift = 0;
    for (int halvings = 1; halvings < kAreaSearches; ++halvings)
      shift += std::ldexp(expected(shift) < wanted ? kCertain : -kCertain, -halvings);
    odds.array() += shift;
  }

  void weigh_evidence() {
    std::function<void(Vector&)> adjust;
    if (options_.area) adjust = [&](Vector& odds) { expect_area(odds); };
    std::vector<Vector> opinions;
    if (hints_.box) {
      const Evidence evidence = box_evidence(scene_, *hints_.box, belief_.sides);
      belief_.sides = evidence.sides;
      opinions.push_back(look(scene_, evidence, box_weights(), adjust));
      opinions[0].array() += std::max(0.0, kLeastBoxPeak - opinions[0].maxCoeff());
    }
    if (!hints_.prior.empty())
      opinions.insert(opinions.begin(), look(scene_, prior_evidence(scene_, hints_.prior, belief_.sides),
                                             prior_weights(), adjust));
    if (hints_.strokes.maxCoeff() > 0 && belief_.sides.minCoeff() < 0)
      opinions.push_back(look(scene_, stroke_evidence(scene_, belief_.sides), stroke_weights(), adjust));
    belief_.odds = opinions.at(0);
    for (std::size_t k = 1; k < opinions.size(); ++k) belief_.odds += kSecondOpinion * opinions[k];
    belief_.odds = obey(belief_.odds.cwiseMax(-kCertain).cwiseMin(kCertain), belief_.sides);
  }

  /// Mends the error under the click that lies deepest in one, until none does. A click that the mask already
  /// agrees with changes nothing.
  void correct(const std::vector<RegionClick>& clicks) {
    while (!job_.past_deadline()) {
      Array depth;
      const RegionClick* deepest = nullptr;
      for (const RegionClick& click : clicks) {
        if (belief_.x[click.region] == click.side || belief_.sides[click.region] == click.side) continue;
        if (depth.size() == 0) depth = depths(scene_, belief_.x);
        if (deepest == nullptr || depth[click.region] > depth[deepest->region]) deepest = &click;
      }
      if (deepest == nullptr) break;
      apply_correction(scene_, *deepest,
                       Networks(correction_weights()).apply(correction_cues(scene_, belief_, *deepest)),
                       belief_);
      settle(scene_, belief_, job_, deepest->side < 0 ? strays() : Strays::keep);
    }
    for (const RegionClick& click : clicks) belief_.sides[click.region] = click.side;
  }

  /// In each chain of links, a mark or else the surest point decides. The other points are then as good as
  /// clicks.
  void resolve_links() {
    std::vector<int> ends;
    for (const Entry& link : hints_.links) ends.insert(ends.end(), {link.row, link.column});
    std::stable_sort(ends.begin(), ends.end(), [&](int a, int b) {
      return belief_.x[a] * belief_.odds[a] > belief_.x[b] * belief_.odds[b];
    });
    Vector decided = follow_links(belief_.sides, hints_.links);
    std::vector<RegionClick> clicks;
    for (const int end : ends) {
      if (decided[end] == 0) decided[end] = belief_.x[end];
      decided = follow_links(decided, hints_.links);
      clicks.push_back({end, decided[end]});
    }
    correct(clicks);
  }

  /// Favours what lies along the outline, and then all regions alike, until the best mask has the area.
  void grow_or_shrink() {
    const auto [low, high] = region_range();
    const auto excess = [&, low = low, high = high] {
      const double area = scene_.areas.dot(belief_.x.cwiseMax(0));
      return area - std::clamp(area, low, high);
    };
    if (excess() == 0) return;
    const Array sloped = belief_.odds.array() + kGrowthSlope * belief_.x.array() * depths(scene_, belief_.x);
    double shift = 0;
    double step = 0.5;
    bool passed = false;
    for (int search = 0; search < 2 * kAreaSearches && excess() != 0 && step > 1e-3 && !job_.past_deadline();
         ++search) {
      const bool too_small = excess() < 0;
      shift += too_small ? step : -step;
      belief_.odds = sloped + shift;
      settle(scene_, belief_, job_, Strays::keep);
      passed = passed || too_small != (excess() < 0);
      step *= passed ? 0.5 : 2;
    }
  }

  const Scene& scene_;
  const Hints& hints_;
  const SegmentOptions& options_;
  const Job& job_;
  Belief belief_;
};

}  // namespace

void settle(const Scene& scene, Belief& belief, const Job& job, Strays strays) {
  belief.x = solve_labeling(labeling_of(scene, belief), job, {}, Observed::no).x;
  if (strays == Strays::keep) return;
  const Array stray = where(belief.x.array() > 0 && geodesic(scene, belief.sides, scene.steps(belief.x)) > 0);
  belief.x = (stray > 0).select(-1, belief.x);
  belief.odds = (stray > 0).select(belief.odds.cwiseMin(-2 * kObjectBonus), belief.odds);
}

RegionAnswer label_regions(const Scene& scene, const Hints& hints, const SegmentOptions& options,
                           const Job& job) {
  return FastModel(scene, hints, options, job).run();
}

}  // namespace sdcut::app
