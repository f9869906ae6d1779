// One photo of a group, as the models see it.
#pragma once

#include <optional>

#include "vision/scene.hpp"

namespace sdcut::app {

struct Member {
  /// The marks may be empty. A sketch, for a run that must end now, has a few coarse regions and no SIFT.
  Member(const Image& photo, const Image& marks, Model model, bool sketch = false);

  [[nodiscard]] bool is_marked() const { return box || !sides.isZero(); }

  Scene regions;
  Vector sides;                 // Of the marked regions.
  std::optional<cv::Rect> box;  // At working size, like the prior.
  cv::Mat1f prior;

  Floats sift;                    // Dense SIFT, 16 pixels wide and every 4.
  std::vector<int> sift_regions;  // Where each of those lies.
  Floats context;                 // For each region, the gradients around it, as a row of length at most 1.
  Points places;                  // The regions' centres, from -0.5 to 0.5 across and down the image.
};

}  // namespace sdcut::app
