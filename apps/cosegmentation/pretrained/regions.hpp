// The regions that SAM proposes where a photo's patches score well, and what each is worth.
#pragma once

#include "cosegmentation/pretrained/patches.hpp"
#include "cosegmentation/pretrained/terms.hpp"
#include "vision/masks/pixel_cut.hpp"

namespace sdcut::app {

/// Log odds on SAM's grid over the whole photo. Only the part near the region is kept, in bytes.
class StoredOdds {
 public:
  explicit StoredOdds(const cv::Mat1f& odds);
  /// Raises `all` to these odds, so that it stands for a union.
  void add_to(cv::Mat1f& all) const;
  /// The odds of the empty region.
  static cv::Mat1f nothing();

 private:
  cv::Rect part_;
  cv::Mat levels_;
};

/// Areas and rewards are in patches.
struct Region {
  StoredOdds odds;
  PatchValues coverage;
  double reward = 0;
};

struct PhotoRegions {
  std::vector<Region> regions;
  std::vector<Entry> overlaps;  // The area that each pair shares.
};

/// `scores` run from about -1 to 1. Without a view, or once the job is past its deadline, the patches
/// themselves are the one region.
PhotoRegions propose_regions(const SamView* view, const Patches& patches, const PatchValues& scores,
                             const GroupTerms& terms, const Job& job);

/// What a patch that two chosen regions share costs. It is more than the patch could earn twice.
double overlap_cost(const GroupTerms& terms);

}  // namespace sdcut::app
