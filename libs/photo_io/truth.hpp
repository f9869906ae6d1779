// Scoring masks against ground truth. Nothing here is seen by a model.
#pragma once

#include <optional>

#include "io/clouds/clouds.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {

/// Foreground and background marks at the given size, with unlabelled pixels unmarked. In a grey mask, white
/// is the object and exactly 128 is unlabelled. On a transparent layer, what is opaque is the object. In a
/// colour map, the given colours are the object, and black is unlabelled.
Image read_truth(const File& file, cv::Size size, const std::vector<Color>& object_colors);

struct Score {
  double iou = 0;
  double accuracy = 0;
};

/// On the labelled pixels.
Score score_mask(const Image& mask, const Image& truth);

}  // namespace sdcut::app
