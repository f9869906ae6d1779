// The network's masks for a prompt, and the choice among them.
#pragma once

#include "segmentation/pretrained/encodings.hpp"
#include "segmentation/pretrained/request.hpp"
#include "vision/masks/pixel_cut.hpp"

namespace sdcut::app {

struct Prompt {
  Clicks clicks{};
  std::optional<cv::Rect> box{};
  cv::Mat1f earlier{};  // A mask's log odds on the view's grid, or empty.
};

struct Proposal {
  /// The decoder's four outputs. The last three read a prompt as ever smaller things, but not in that order.
  enum Output { kUnambiguous, kLargest, kSmallest, kMiddle };

  Proposal(OddsField odds, Output kind, double expected);

  /// Of this and another mask on the same grid.
  [[nodiscard]] double overlap(const Proposal& other) const;
  [[nodiscard]] double iou(const Proposal& other) const;
  /// The IoU with what the user meant that is to be expected.
  [[nodiscard]] double confidence() const;

  OddsField field;
  Output output;
  double expected_iou;                // By the network.
  std::vector<std::uint64_t> inside;  // A bit for each cell.
  double cells = 0;                   // That are inside.
  double stability = 0;               // The IoU of the masks at odds of 1 and -1.
};

/// Points outside the view are left out.
std::vector<Proposal> propose(const SamView& view, const Prompt& prompt);

/// What each sign of a good mask counts for. They are rounded from fits that maximised the chosen mask's IoU.
struct ChoiceWeights {
  double expected_iou = 0;
  std::array<double, 4> output{};
  double stability = 0;
  double consensus = 0;  // Its mean IoU with the other masks that obey the strokes.
  double log_area = 0;
  double everything = 0;  // It covers nearly all of the view.
  double likeness = 0;    // Its IoU with the reference.
  double undoing = 0;     // What it changes in the reference against the last click's direction.
  double box_fill = 0;    // The share of the box that its own bounds fill.
};

/// What the masks are held against. Contradicting a mark, the box or the area always counts against one.
struct Standard {
  const Request& request;
  cv::Size photo;
  Clicks clicks{};
  const Proposal* reference = nullptr;  // The last mask, or a prior.
};

/// The best first.
std::vector<Proposal> ranked(std::vector<Proposal> proposals, const Standard& standard,
                             const ChoiceWeights& weights);

/// The odds for the click's own side.
inline float support(const OddsField& field, const Click& click) {
  constexpr float kOutside = -10;
  const float odds = field.frame.contains(pixel_of(click)) ? field.at(pixel_of(click)) : kOutside;
  return click.object ? odds : -odds;
}

}  // namespace sdcut::app
