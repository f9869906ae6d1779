// One photo of a group, as the models see it.
#pragma once

#include <optional>

#include "cues/scene.hpp"

namespace sdcut::app {

struct Member {
  /// The marks may be empty. A sketch, for a run that must end now, has a few coarse regions and no SIFT.
  Member(const Image& photo, const Image& marks, Model model, bool sketch = false);

  [[nodiscard]] bool is_marked() const { return box || !sides.isZero(); }
  /// Whether the user has shown its object.
  [[nodiscard]] bool shows_object() const { return box || sides.maxCoeff() > 0; }

  /// Dense SIFT, 16 pixels wide and every 4.
  [[nodiscard]] Floats sift() const { return packed_sift.cast<float>() / kSiftLevels; }

  static constexpr float kSiftLevels = 400;  // In each unit of a packed descriptor.

  Scene regions;
  Vector sides;                 // Of the marked regions.
  std::optional<cv::Rect> box;  // At working size, like the prior.
  cv::Mat1f prior;

  detail::Rows<std::uint8_t> packed_sift;
  std::vector<int> sift_regions;  // Where each descriptor lies.
  Floats context;                 // For each region, the gradients around it, as a row of length at most 1.
  Points places;                  // The regions' centres, from -0.5 to 0.5 across and down the image.
};

}  // namespace sdcut::app
