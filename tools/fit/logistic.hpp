// Fitting cue weights by logistic regression, and writing them as a header.
#pragma once

#include <string>

#include "vision/cues.hpp"

namespace sdcut::fit {

/// One photo's regions, with their true labels.
struct Example {
  Example(const app::Regions& regions, const Image& truth);

  /// The IoU of the regions with positive log odds.
  [[nodiscard]] double iou() const;

  Vector object, background;  // The labelled area of each kind in each region.
  double weight = 1;          // 0 for a photo that is held out.
  Matrix cues;
  Vector odds;
};

/// Fits weights to the examples' cues, and sets their odds. Each photo's errors count relative to its
/// object's size.
std::vector<double> fit_weights(std::vector<Example*> examples, double ridge);

std::string declare(const std::string& name, const std::vector<double>& weights);
std::string declare(const std::string& name, const std::vector<std::vector<double>>& rounds);
std::string header(const std::string& comment, const std::string& declarations);

}  // namespace sdcut::fit
