// Finds the object that a group of photos has in common.
#pragma once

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
};

struct Cosegmentation {
  std::vector<Image> masks;   ///< 255 for the object and 0 elsewhere, each of its photo's size.
  std::vector<Image> scores;  ///< The evidence for the object, from 0 to 255.
  Summary summary;            ///< Of the one joint program.
};

Cosegmentation cosegment(const std::vector<Image>& photos, const CosegmentOptions& options = {});

}  // namespace sdcut
