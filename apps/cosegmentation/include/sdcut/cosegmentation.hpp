// Finds the object that a group of photos has in common.
#pragma once

#include <optional>
#include <sdcut/segmentation.hpp>
#include <string>
#include <string_view>

namespace sdcut {

/// Only the answer is needed here, so the default tolerance is 2%.
struct CosegmentOptions : Settings {
  CosegmentOptions() { solver.tolerance = 2e-2; }

  /// Optional, and not for the paper's model: an image of marks for each photo, most of which may be empty.
  std::vector<Image> marks{};
  bool want_scores = false;
  /// Told of each stage as it begins.
  std::function<void(std::string_view)> on_stage{};
  /// Optional too, one for each photo: a box around its object; another tool's belief in it, from 0 to
  /// 255, in one channel of the photo's size, or empty; and clicks.
  std::vector<std::optional<Box>> boxes{};
  std::vector<Image> priors{};
  std::vector<std::vector<Click>> clicks{};

  // For Model::pretrained.
  std::filesystem::path weights{};  ///< The folder of both networks, as in SegmentOptions.
  /// A folder that keeps the networks' features of each photo, 4.6 MB, for later runs; empty for none. It
  /// changes no result.
  std::filesystem::path cache{};
  double cache_bytes = 6e9;  ///< Beyond this, the features that were used longest ago are deleted.
  /// Optional: for each photo, what encode_photo gave, or nothing.
  std::vector<std::string> features{};
  /// Told, on any thread but on one at a time, about how much of the work is done, from 0 to 1.
  std::function<void(double)> on_progress{};
};

struct Cosegmentation {
  std::vector<Image> masks;   ///< 255 for the object and 0 elsewhere, each of its photo's size.
  std::vector<Image> scores;  ///< The evidence for the object, from 0 to 255.
  Summary summary;            ///< Of the one joint program.
  /// The IoU to expect of each mask: where it is low, a mark is most likely to be needed. The paper's model
  /// has none.
  std::vector<double> confidences{};
  /// The photos that seem to lack the object, whose masks are empty. A foreground mark overrules that.
  std::vector<int> absent{};
  /// The one that ran. The fast model stands in if the run is stopped before DINOv2 has seen every photo.
  Model model = Model::standard;
  std::vector<std::string> notes{};  ///< For the user: what the marks changed, and trouble with the cache.
};

Cosegmentation cosegment(const std::vector<Image>& photos, const CosegmentOptions& options = {});

struct GroupLabelling {
  std::vector<Image>
      labels{};       ///< One of the marks' values for each pixel. Empty if the run was stopped early.
  Summary summary{};  ///< The sum of the photos' programs.
  std::vector<std::string> notes{};
};

/// Labels every photo from the marks on a few. These have 0 for an unmarked pixel, and in all from 2 to 64
/// other values, which mean the same in each photo. It needs Model::pretrained, and takes no other hints.
GroupLabelling cosegment_labels(const std::vector<Image>& photos, const CosegmentOptions& options);

/// The networks' features of a photo, for CosegmentOptions::features. They are most of the work, and any
/// machine may compute them. Empty if the time limit or an interrupt comes first.
std::string encode_photo(const Image& photo, const CosegmentOptions& options);

}  // namespace sdcut

SDCUT_RELEASED_WITH(sdcut::Cosegmentation, &sdcut::Cosegmentation::masks, &sdcut::Cosegmentation::scores,
                    &sdcut::Cosegmentation::summary, &sdcut::Cosegmentation::confidences,
                    &sdcut::Cosegmentation::absent);
