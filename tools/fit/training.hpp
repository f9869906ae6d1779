// Fitting one network to examples.
#pragma once

#include <string>

#include "cues/cues.hpp"

namespace sdcut::fit {

using app::Array;
using app::Floats;

/// Rows of cues with their true labels: as a rule, one photo's regions.
struct Example {
  Example() = default;
  /// Each photo's errors count relative to its object's size.
  Example(const app::Regions& regions, const Image& truth, double weight);

  /// Of the rows with positive values.
  [[nodiscard]] double iou(const Vector& values) const;
  [[nodiscard]] double accuracy(const Vector& values) const;

  Array object, background;  // How much of each row is labelled as either.
  double weight = 1;
  bool held_out = false;
  Floats cues;
  Vector odds;
};

struct Training {
  Index width = 24;
  double decay = 1e-3;  // On the squared weights of cues that are scaled to equal variance.
  Index rows = 200'000;
  int epochs = 6;
  double noise = 0;  // Added to each scaled cue.
};

/// Fits a network, appends it to `weights`, and sets every example's odds.
void fit_network(const std::vector<Example*>& examples, const Training& training,
                 std::vector<float>& weights);

/// As a list for a C++ initialiser.
void write_weights(const std::string& path, const std::vector<float>& weights);

}  // namespace sdcut::fit
