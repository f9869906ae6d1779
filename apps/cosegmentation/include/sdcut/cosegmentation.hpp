// Finds the object that a group of photos has in common.
#pragma once

#include <optional>
#include <sdcut/application.hpp>
#include <string_view>

namespace sdcut {

/// Only the answer is needed here, so the default tolerance is 2%.
struct CosegmentOptions : Settings {
  CosegmentOptions() { solver.tolerance = 2e-2; }

  /// Optional, for the standard model: an image of marks for each photo, most of which may be empty.
  std::vector<Image> marks{};
  bool want_scores = false;
  /// Told of each stage as it begins.
  std::function<void(std::string_view)> on_stage{};
  /// Optional too, one for each photo: a box around its object; and another tool's belief in it, from 0 to
  /// 255, in one channel of the photo's size, or empty.
  std::vector<std::optional<Box>> boxes{};
  std::vector<Image> priors{};
};

struct Cosegmentation {
  std::vector<Image> masks;   ///< 255 for the object and 0 elsewhere, each of its photo's size.
  std::vector<Image> scores;  ///< The evidence for the object, from 0 to 255.
  Summary summary;            ///< Of the one joint program.
  /// For the standard model. From 0 to 1 for each photo: where it is low, a stroke is most likely to be
  /// needed.
  std::vector<double> confidences{};
  /// The photos that seem to lack the object, whose masks are empty. A foreground mark overrules that.
  std::vector<int> absent{};
};

Cosegmentation cosegment(const std::vector<Image>& photos, const CosegmentOptions& options = {});

}  // namespace sdcut
