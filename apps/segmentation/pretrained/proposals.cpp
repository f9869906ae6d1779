#include "segmentation/pretrained/proposals.hpp"

#include <bit>

namespace sdcut::app {
namespace {

// The square roots of the shares of the strokes that a mask misses and covers.
constexpr double kMissedStrokes = -4, kCoveredStrokes = -9;
constexpr double kContradictedClick = -0.5;  // For each, and twice that if the mask is sure of it.
constexpr double kSpiltFromBox = -28;        // The share of it that lies outside.
constexpr double kWrongArea = -8;            // The logarithm of the factor by which it is out of range.

constexpr double kLeastRival = 0.02;  // Of the largest mask's area. To be smaller still costs no more.
constexpr double kNearlyAll = 0.9;

/// The share of the samples on the wrong side.
double contradicted(const OddsField& field, const Clicks& samples) {
  const auto wrong = std::count_if(samples.begin(), samples.end(),
                                   [&](const auto& sample) { return support(field, sample) < 0; });
  return samples.empty() ? 0 : static_cast<double>(wrong) / static_cast<double>(samples.size());
}

double own_score(const Proposal& mask, double largest, const Standard& standard,
                 const ChoiceWeights& weights) {
  const Request& request = standard.request;
  double score =
      weights.expected_iou * mask.expected_iou + weights.output.at(mask.output) +
      weights.stability * mask.stability +
      weights.log_area * std::log(std::max(mask.cells + 4, kLeastRival * largest)) +
      (mask.cells > kNearlyAll * static_cast<double>(mask.field.odds.total()) ? weights.everything : 0);
  for (const Clicks* clicks : {&standard.clicks, &request.dots}) {
    for (const Click& click : *clicks)
      score += kContradictedClick * std::clamp(1 - support(mask.field, click) / 3.0, 0.0, 2.0);
  }
  if (const Proposal* reference = standard.reference) {
    const double shared = mask.overlap(*reference);
    const double undone =
        (standard.clicks.empty() || standard.clicks.back().object ? reference->cells : mask.cells) - shared;
    score +=
        (weights.likeness * shared + weights.undoing * undone) / (mask.cells + reference->cells - shared + 1);
  }
  if (const auto& box = request.box) {
    const cv::Point2f first = mask.field.place(box->tl());
    const cv::Point2f last = mask.field.place(box->br());
    const cv::Rect cells =
        cv::Rect(cv::Point(first), cv::Point(last) + cv::Point(1, 1)) & cv::Rect({}, mask.field.odds.size());
    const int within = cells.empty() ? 0 : cv::countNonZero(mask.field.odds(cells) > 0);
    score += weights.box_fill * (mask.field.bounds() & *box).area() / box->area() +
             kSpiltFromBox * (mask.cells - within) / (mask.cells + 1);
  }
  if (request.area) {
    const double share = (mask.cells + 1) * std::pow(mask.field.cell(), 2) / standard.photo.area();
    score += kWrongArea *
             std::abs(std::log(std::clamp(share, request.area->first, request.area->second) / share + 1e-6));
  }
  return score;
}

}  // namespace

Proposal::Proposal(OddsField odds, Output kind, double expected)
    : field(std::move(odds)), output(kind), expected_iou(expected), inside(field.odds.total() / 64) {
  int surely = 0;
  int perhaps = 0;
  for (std::size_t word = 0; word < inside.size(); ++word) {
    const float* values = field.odds[0] + 64 * word;
    std::uint64_t bits = 0;
    for (int k = 0; k < 64; ++k) {
      surely += values[k] > 1 ? 1 : 0;
      perhaps += values[k] > -1 ? 1 : 0;
    }
    for (int k = 0; k < 64; ++k) bits |= std::uint64_t{values[k] > 0} << k;
    inside[word] = bits;
    cells += std::popcount(bits);
  }
  stability = (surely + 4.0) / (perhaps + 4.0);
}

double Proposal::overlap(const Proposal& other) const {
  int shared = 0;
  for (std::size_t word = 0; word < inside.size(); ++word)
    shared += std::popcount(inside[word] & other.inside[word]);
  return shared;
}

double Proposal::iou(const Proposal& other) const {
  const double shared = overlap(other);
  return shared / std::max(cells + other.cells - shared, 1.0);
}

// A least-squares fit to the IoUs of masks from clicks and boxes.
double Proposal::confidence() const {
  return cells == 0 ? 0 : std::clamp(0.29 + 0.26 * expected_iou + 0.34 * stability, 0.0, 1.0);
}

std::vector<Proposal> propose(const SamView& view, const Prompt& prompt) {
  using networks::SamMasks;
  using networks::SamPrompt;
  SamPrompt given{{}, prompt.earlier.empty() ? nullptr : prompt.earlier[0]};
  const auto add = [&](cv::Point pixel, SamPrompt::Kind kind) {
    const cv::Point2f offset = cv::Point2f(pixel - view.frame.tl()) + cv::Point2f(0.5F, 0.5F);
    given.points.push_back({offset.x / static_cast<float>(view.frame.width),
                            offset.y / static_cast<float>(view.frame.height), kind});
  };
  if (const cv::Rect box = prompt.box.value_or(cv::Rect()) & view.frame; !box.empty()) {
    add(box.tl(), SamPrompt::kTopLeft);
    add(box.br() - cv::Point(1, 1), SamPrompt::kBottomRight);
  }
  for (const Click& click : prompt.clicks) {
    if (view.frame.contains(pixel_of(click)))
      add(pixel_of(click), click.object ? SamPrompt::kObject : SamPrompt::kBackground);
  }
  const SamMasks masks = view.network->decode(view.features, given);
  std::vector<Proposal> proposals;
  proposals.reserve(SamMasks::kCount);
  for (int k = 0; k < SamMasks::kCount; ++k) {
    proposals.emplace_back(
        OddsField{cv::Mat1f(SamMasks::kSide, SamMasks::kSide, masks.logits[k]).clone(), view.frame},
        static_cast<Proposal::Output>(k), masks.ious.at(k));
  }
  return proposals;
}

std::vector<Proposal> ranked(std::vector<Proposal> proposals, const Standard& standard,
                             const ChoiceWeights& weights) {
  const Clicks object = on_side(standard.request.strokes, true);
  const Clicks background = on_side(standard.request.strokes, false);
  std::vector<std::pair<double, std::size_t>> costs;
  std::vector<double> votes;
  double largest = 0;
  for (const Proposal& mask : proposals) largest = std::max(largest, mask.cells);
  for (const Proposal& mask : proposals) {
    const double missed = contradicted(mask.field, object);
    const double covered = contradicted(mask.field, background);
    costs.emplace_back(-own_score(mask, largest, standard, weights) - kMissedStrokes * std::sqrt(missed) -
                           kCoveredStrokes * std::sqrt(covered),
                       costs.size());
    votes.push_back(mask.expected_iou * std::exp(-10 * (missed + covered)) + 1e-9);
  }
  const double all_votes = std::accumulate(votes.begin(), votes.end(), 0.0);
  for (auto& [cost, k] : costs) {
    for (std::size_t other = 0; other < votes.size(); ++other)
      cost -= weights.consensus * votes[other] / all_votes * proposals[k].iou(proposals[other]);
  }
  std::sort(costs.begin(), costs.end());
  std::vector<Proposal> sorted;
  sorted.reserve(costs.size());
  for (const auto& [cost, k] : costs) sorted.push_back(std::move(proposals[k]));
  return sorted;
}

}  // namespace sdcut::app
