#include "cosegmentation/pretrained/regions.hpp"

#include "pixels/shapes.hpp"
#include "segmentation/pretrained/proposals.hpp"

namespace sdcut::app {
namespace {

constexpr int kSamCells = networks::SamMasks::kSide;
constexpr float kSurestOdds = 8, kLevelsInAUnit = 15;

// Of the scores.
constexpr float kLeastTopScore =
    0.5F;  // A photo's scores are raised to this, since it has the object somewhere.
constexpr float kPatchBonus = 0.1F;  // The classifier is shy of the smaller side.
constexpr float kSurestScore = 0.7F;
constexpr double kLeastSeed = 0.08;  // A score times its neighbourhood's, below which no point is tried.

constexpr int kMostPieces = 3, kMostSeeds = 10;
constexpr double kLeastPiece = 0.03;  // Of the largest one's summed score.
constexpr double kPatchQuality =
    0.5;  // Of the region that follows the patches, where SAM's masks have up to 1.
constexpr double kSameRegion = 0.8;     // Of two regions with this IoU, only the better is kept.
constexpr std::size_t kMostRivals = 3;  // Beside the regions that a greedy choice would take.

/// Asks SAM about the patches that score well, and keeps all its masks.
class Prompter {
 public:
  Prompter(const SamView& view, const Patches& patches, const cv::Mat1f& scores, const Job& job)
      : view_(view), patches_(patches), scores_(scores), job_(job) {}

  /// Each large connected piece by its box, and by points on it.
  void ask_about_pieces() {
    cv::Mat1i pieces;
    const int count = cv::connectedComponents(scores_ > 0, pieces, 4);
    std::vector<std::pair<double, int>> sums;
    for (int k = 1; k < count; ++k)
      sums.emplace_back(cv::mean(scores_, pieces == k)[0] * cv::countNonZero(pieces == k), k);
    std::sort(sums.begin(), sums.end(), std::greater());
    for (int k = 0; k < std::min(count - 1, kMostPieces); ++k) {
      if (k > 0 && sums[k].first < std::max(1.0, kLeastPiece * sums[0].first)) break;
      const cv::Mat1b piece = pieces == sums[k].second;
      const cv::Rect cells = cv::boundingRect(piece);
      const cv::Rect box(pixel_at(cells.tl()), pixel_at(cells.br()));
      ask({points_on(piece, 3), box});
      if (k > 0) continue;
      ask({{}, box});
      ask({points_on(piece, 4)});
    }
  }

  /// Single points, each on the best patch that no good mask has covered. They part things that touch.
  void ask_about_seeds() {
    cv::Mat1f left = cv::max(scores_, 0);
    for (int seed = 0; seed < kMostSeeds && !job_.past_deadline(); ++seed) {
      cv::Mat1f around;
      cv::GaussianBlur(left, around, {}, 1);
      double strength = 0;
      cv::Point best;
      cv::minMaxLoc(around.mul(left), nullptr, &strength, nullptr, &best);
      if (strength < kLeastSeed) return;
      const std::size_t first = masks.size();
      ask({{click_on(best)}});
      double most = 0;
      cv::Mat1f covered(left.size(), 0);
      for (std::size_t k = first; k < masks.size(); ++k) {
        const cv::Mat1f own = patches_.as_image(patches_.coverage(masks[k].field.odds > 0));
        if (const double gain = masks[k].expected_iou * own.dot(scores_); gain > most) {
          most = gain;
          cv::dilate(own, covered, cv::Mat());
        }
      }
      // The main object gets a second point, in case the first gave only a part of it.
      left = left.mul(1 - (seed == 0 ? 0.7 : 1) * covered);
      left(cv::Rect(best.x - 1, best.y - 1, 3, 3) & cv::Rect({}, left.size())) = 0;
    }
  }

  std::vector<Proposal> masks;

 private:
  void ask(const Prompt& prompt) {
    if (job_.past_deadline()) return;
    for (Proposal& mask : propose(view_, prompt)) masks.push_back(std::move(mask));
  }

  [[nodiscard]] cv::Point pixel_at(cv::Point2d place) const {
    return {static_cast<int>(place.x * view_.frame.width / scores_.cols),
            static_cast<int>(place.y * view_.frame.height / scores_.rows)};
  }

  [[nodiscard]] Click click_on(cv::Point patch) const {
    const cv::Point pixel = pixel_at({patch.x + 0.5, patch.y + 0.5});
    return {pixel.x, pixel.y};
  }

  /// Patches that score well, lie deep in the piece, and are far from each other.
  [[nodiscard]] Clicks points_on(const cv::Mat1b& piece, int count) const {
    constexpr double kDeepEnough = 3;
    cv::Mat1b padded;
    cv::copyMakeBorder(piece, padded, 1, 1, 1, 1, cv::BORDER_CONSTANT, 0);
    cv::Mat1f depth;
    cv::distanceTransform(padded, depth, cv::DIST_L2, 3);
    const cv::Mat1f merit =
        cv::Mat1f(cv::min(depth(cv::Rect({1, 1}, piece.size())), kDeepEnough)).mul(scores_);
    cv::Mat1b unchosen(piece.size(), 255);
    cv::Mat1f distance(piece.size(), 2);
    Clicks points;
    while (std::ssize(points) < count) {
      cv::Point best;
      cv::minMaxLoc(merit.mul(distance), nullptr, nullptr, nullptr, &best, piece);
      if (distance(best) < 2) break;
      points.push_back(click_on(best));
      unchosen(best) = 0;
      cv::distanceTransform(unchosen, distance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
    }
    return points;
  }

  const SamView& view_;
  const Patches& patches_;
  const cv::Mat1f& scores_;
  const Job& job_;
};

/// The places of the masks that are worth a variable: those that a greedy choice takes, and their best
/// rivals.
std::vector<std::size_t> shortlist(const std::vector<Proposal>& masks, const std::vector<double>& rewards,
                                   double cell_cost) {
  std::vector<std::size_t> order(masks.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return rewards[a] > rewards[b]; });
  std::vector<std::size_t> listed;
  std::vector<std::size_t> taken;
  for (const std::size_t k : order) {
    if (!listed.empty() && rewards[k] <= 0) break;
    if (std::any_of(listed.begin(), listed.end(),
                    [&](std::size_t other) { return masks[k].iou(masks[other]) > kSameRegion; }))
      continue;
    double gain = rewards[k];
    for (const std::size_t other : taken) gain -= cell_cost * masks[k].overlap(masks[other]);
    if (gain > 0) taken.push_back(k);
    if (gain > 0 || listed.size() < taken.size() + kMostRivals) listed.push_back(k);
  }
  return listed;
}

}  // namespace

StoredOdds::StoredOdds(const cv::Mat1f& odds) : part_(cv::boundingRect(cv::Mat1b(odds > -kSurestOdds))) {
  odds(part_).convertTo(levels_, CV_8S, kLevelsInAUnit);
}

void StoredOdds::add_to(cv::Mat1f& all) const {
  if (part_.empty()) return;
  cv::Mat own;
  levels_.convertTo(own, CV_32F, 1 / kLevelsInAUnit);
  cv::Mat part = all(part_);
  cv::max(part, own, part);
}

cv::Mat1f StoredOdds::nothing() { return cv::Mat1f(kSamCells, kSamCells, -kSurestOdds); }

// The discriminative term could gain twice its weight from a patch that is counted twice.
double overlap_cost(const GroupTerms& terms) { return kSurestScore + 2 * terms.coupling; }

PhotoRegions propose_regions(const SamView* view, const Patches& patches, const PatchValues& scores,
                             const GroupTerms& terms, const Job& job) {
  const PatchValues raised = scores + std::max(0.0F, kLeastTopScore - scores.maxCoeff());
  const cv::Mat1f image = patches.as_image(raised);
  std::vector<Proposal> masks;
  if (view != nullptr) {
    Prompter prompter(*view, patches, image, job);
    prompter.ask_about_pieces();
    prompter.ask_about_seeds();
    masks = std::move(prompter.masks);
  }
  std::vector<double> qualities;
  qualities.reserve(masks.size() + 1);
  for (const Proposal& mask : masks)
    qualities.push_back(1 - terms.poor_quality * (2 - mask.expected_iou - mask.stability));
  cv::Mat1f smooth;
  cv::resize(image, smooth, {kSamCells, kSamCells});
  masks.emplace_back(OddsField{kSurestOdds * smooth, {}}, Proposal::kUnambiguous, 0);
  qualities.push_back(view != nullptr ? kPatchQuality : 1);

  const PatchValues values = (raised + kPatchBonus).min(kSurestScore).max(-kSurestScore);
  const PatchValues gains = values.max(0);
  std::vector<PatchValues> coverages;
  std::vector<double> rewards;
  for (std::size_t k = 0; k < masks.size(); ++k) {
    const PatchValues& own = coverages.emplace_back(patches.coverage(masks[k].field.odds > 0));
    rewards.push_back(qualities[k] * (own * gains).sum() + (own * values.min(0)).sum() -
                      terms.region_cost * gains.sum());
  }
  const double cell = static_cast<double>(patches.count()) / (kSamCells * kSamCells);
  const std::vector<std::size_t> listed = shortlist(masks, rewards, cell * overlap_cost(terms));
  PhotoRegions found;
  for (int a = 0; a < std::ssize(listed); ++a) {
    const Proposal& mask = masks[listed[a]];
    found.regions.push_back(
        {StoredOdds(mask.field.odds), std::move(coverages[listed[a]]), rewards[listed[a]]});
    for (int b = 0; b < a; ++b) {
      if (const double shared = mask.overlap(masks[listed[b]]); shared > 0)
        found.overlaps.push_back({b, a, cell * shared});
    }
  }
  return found;
}

}  // namespace sdcut::app
