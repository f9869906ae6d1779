#include "segmentation/pretrained/closer_look.hpp"

namespace sdcut::app {
namespace {

constexpr double kSurroundings = 1.5;  // The frame's sides, over the object's.
constexpr double kLeastSide = 384;     // In pixels. The network knows nothing of more blurred images.
constexpr double kMostStretch = 3;
constexpr double kMostShare = 0.3;  // Of the photo's area.
constexpr double kLeastMatch = 0.5;
constexpr ChoiceWeights kSameObject{
    .expected_iou = 2, .output = {0.3, 0, 0, 0}, .stability = 2, .likeness = 10};

/// A run of at least `wanted` pixels around `centre`. Its length is a power of the square root of 2, and its
/// start a multiple of an eighth of that.
cv::Range rounded_run(double centre, double wanted, int limit) {
  const int length = std::min(limit, cvRound(std::exp2(std::ceil(2 * std::log2(wanted)) / 2)));
  const double step = length / 8.0;
  const int start = std::clamp(cvRound(step * std::round((centre - length / 2.0) / step)), 0, limit - length);
  return {start, start + length};
}

}  // namespace

cv::Rect frame_for(const cv::Rect& bounds, cv::Size photo) {
  const double least =
      std::max(kLeastSide, kSurroundings * std::max(bounds.width, bounds.height) / kMostStretch);
  const cv::Range across =
      rounded_run(bounds.x + bounds.width / 2.0, std::max(least, kSurroundings * bounds.width), photo.width);
  const cv::Range down = rounded_run(bounds.y + bounds.height / 2.0,
                                     std::max(least, kSurroundings * bounds.height), photo.height);
  const cv::Rect frame(across.start, down.start, across.size(), down.size());
  return bounds.empty() || frame.area() > kMostShare * photo.area() ? cv::Rect({}, photo) : frame;
}

Proposal look_closer(const SamView& view, const Proposal& mask, const Standard& standard) {
  OddsField enlarged{cv::Mat1f(mask.field.odds.size()), view.frame};
  for (int y = 0; y < enlarged.odds.rows; ++y) {
    for (int x = 0; x < enlarged.odds.cols; ++x) {
      enlarged.odds(y, x) = mask.field.at(
          view.frame.tl() + cv::Point(cvFloor((x + 0.5) * view.frame.width / enlarged.odds.cols),
                                      cvFloor((y + 0.5) * view.frame.height / enlarged.odds.rows)));
    }
  }
  const Proposal before(enlarged, mask.output, mask.expected_iou);
  std::vector<Proposal> masks = propose(view, {standard.clicks, enlarged.bounds(), enlarged.odds});
  for (Proposal& other : propose(view, {standard.clicks, enlarged.bounds()}))
    masks.push_back(std::move(other));
  Proposal best =
      ranked(std::move(masks), {standard.request, standard.photo, standard.clicks, &before}, kSameObject)[0];
  // The doubt about which object is meant has not changed.
  best.expected_iou = std::min(best.expected_iou, mask.expected_iou);
  return best.iou(before) >= kLeastMatch ? best : mask;
}

}  // namespace sdcut::app
