// Scoring masks against ground truth. Nothing here is seen by a model.
#pragma once

#include "photo_io/marks.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {

/// Foreground and background marks at the given size, with unlabelled pixels unmarked. The given colours, or
/// values, are the object; without any, the file must leave no doubt. docs/segment.md has the forms.
Image read_truth(const File& file, cv::Size size, const std::vector<Color>& object_colors);

/// Each pixel's label, by its place from 1, found by value or by colour. Pixels of any other are 0.
Image read_label_truth(const File& file, cv::Size size, const std::vector<Label>& labels);

struct Score {
  double iou = 0;
  double accuracy = 0;
  std::int64_t unscored = 0;  // Pixels.
  bool has_background = true;
  std::vector<double> label_ious{};  // NaN for a label that neither has.
};

/// On the labelled pixels.
Score score_mask(const Image& mask, const Image& truth);
/// Its IoU is the mean over the labels.
Score score_labels(const Image& found, const Image& truth, std::size_t count);

}  // namespace sdcut::app
