#include "cosegmentation/pretrained/selection.hpp"

#include "numeric/spectrum.hpp"

namespace sdcut::app {
namespace {

constexpr Index kCouplingRank = 32;  // Every step of the solver pays for it.
constexpr double kCloseEnough = 1e-5;
constexpr int kMostNodes = 20;
constexpr Index kMostToProve = 300;  // Regions. A larger program gets its relaxation's bound, unless asked.

// The log odds of the IoU: a logistic regression on groups from COCO, PASCAL VOC, MSRC and the Weizmann
// horses.
constexpr double kConfidenceBias = -4.5;
constexpr double kOwnStability = 1.6, kGroupStability = 2.8;  // The IoU of the masks at log odds of 2 and -2.
constexpr double kLargestShare = 2;                           // Of the mask, in its largest region.
constexpr double kGroupLikeness = 1.8;                        // Of its mean token to the other masks'.
constexpr double kLogArea = 0.23;
constexpr double kUsualLikeness = 0.65;  // Stands in where there is no other mask.

}  // namespace

Selection select_regions(std::vector<PhotoRegions> proposed, const PhotoPatches& photos,
                         const RidgeClassifier& classifier, const Points& fit, const GroupTerms& terms,
                         const Job& job, Options options) {
  std::vector<int> starts = {0};
  for (const PhotoRegions& own : proposed)
    starts.push_back(starts.back() + static_cast<int>(own.regions.size()));
  const Index count = starts.back();
  Vector rewards(count);
  Entries overlaps;
  Points fits(count, fit.rows());
  // The clustering's fit for labels of 1 and 0.
  Points clustering =
      (fit + classifier.fit([&](Index k) { return Floats::Ones(photos[k]->count(), 1); })) / 2;
  for (std::size_t k = 0; k < proposed.size(); ++k) {
    Floats coverages(photos[k]->count(), proposed[k].regions.size());
    for (Index j = 0; j < coverages.cols(); ++j) {
      coverages.col(j) = proposed[k].regions[j].coverage;
      rewards[starts[k] + j] = proposed[k].regions[j].reward;
    }
    fits.middleRows(starts[k], coverages.cols()) = classifier.fit_of(*photos[k], coverages).transpose();
    for (const auto& [a, b, area] : proposed[k].overlaps)
      overlaps.entries.push_back({starts[k] + a, starts[k] + b, -overlap_cost(terms) * area});
  }
  const Points axes = detail::eigenpairs(detail::cross(fits, fits))
                          .vectors.rightCols(std::min({count, fits.cols(), kCouplingRank}));
  fits = detail::times(fits, axes);
  clustering = detail::cross(axes, clustering);
  rewards -= 2 * terms.coupling * detail::times(fits, clustering).col(0);

  Problem problem = Problem::bits(count);
  problem.maximize(Linear{rewards} + std::move(overlaps) +
                   LowRank{fits, Vector::Constant(fits.cols(), terms.coupling)} +
                   Constant{terms.coupling * clustering.squaredNorm()});
  if (!options.exact && count <= kMostToProve && options.method == Method::automatic && !options.sigma) {
    options.exact = true;
    options.optimality_gap = std::max(options.optimality_gap, kCloseEnough);
    options.node_limit = kMostNodes;
  }
  const Result result = job.solve(problem, options);

  Selection selection{std::vector<std::vector<Region>>(proposed.size()), result};
  for (std::size_t k = 0; k < proposed.size() && result.x.size() > 0; ++k) {
    for (int j = starts[k]; j < starts[k + 1]; ++j) {
      if (result.x[j] > 0) selection.chosen[k].push_back(std::move(proposed[k].regions[j - starts[k]]));
    }
  }
  return selection;
}

cv::Mat1f odds_of(const std::vector<Region>& regions) {
  cv::Mat1f odds = StoredOdds::nothing();
  for (const Region& region : regions) region.odds.add_to(odds);
  return odds;
}

std::vector<double> expected_ious(const std::vector<std::vector<Region>>& chosen,
                                  const PhotoPatches& photos) {
  std::vector<double> odds(chosen.size(), -std::numeric_limits<double>::infinity());
  std::vector<Token> tokens(chosen.size());
  Token all_tokens = Token::Zero(photos[0]->class_token.size());
  double stabilities = 0;
  int masks = 0;
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    PatchValues coverage = PatchValues::Zero(photos[k]->count());
    float largest = 0;
    for (const Region& region : chosen[k]) {
      coverage += region.coverage;
      largest = std::max(largest, region.coverage.sum());
    }
    all_tokens += tokens[k] = photos[k]->mean_token(coverage);
    if (largest == 0) continue;
    const cv::Mat1f field = odds_of(chosen[k]);
    const double stability = (cv::countNonZero(field > 2) + 1.0) / (cv::countNonZero(field > -2) + 1.0);
    odds[k] = kConfidenceBias + kOwnStability * stability + kLargestShare * largest / coverage.sum() +
              kLogArea * std::log(coverage.mean());
    stabilities += stability;
    ++masks;
  }
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    const double likeness = masks > 1 ? tokens[k].dot((all_tokens - tokens[k]).normalized()) : kUsualLikeness;
    odds[k] = 1 / (1 + std::exp(-(odds[k] + kGroupStability * stabilities / std::max(masks, 1) +
                                  kGroupLikeness * likeness)));
  }
  return odds;
}

}  // namespace sdcut::app
