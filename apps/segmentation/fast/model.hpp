// The fast model: superpixels, labelled by cues of colour, texture and layout.
#pragma once

#include "job/job.hpp"
#include "segmentation/fast/hints.hpp"
#include "segmentation/regions.hpp"

namespace sdcut::app {

inline constexpr double kSmoothness =
    1.0;  // What parting two regions costs, as a multiple of their affinity.

inline constexpr std::size_t kLabelLimit = 64;

/// Log odds from the hints, and a boundary term.
RegionAnswer label_regions(const Scene& scene, const Hints& hints, const SegmentOptions& options,
                           const Job& job);

enum class Strays { keep, drop };  // Pieces of the object that hold no foreground mark.

/// Finds the best mask for the belief's log odds.
void settle(const Scene& scene, Belief& belief, const Job& job, Strays strays);

Segmentation segment_fast(const Image& photo, const Canvas& canvas, const Image& marks,
                          const SegmentOptions& options, const Job& job);

/// The bounds of the object by a first look at the marks; empty if they do not have both sides.
cv::Rect rough_bounds(const Image& photo, const Canvas& canvas, const Image& marks, const Job& job);

/// Changes each label's log odds for the regions. `anchors` has the marks at working size, numbered from 1.
using LabelEvidence =
    std::function<void(const Scene& scene, const cv::Mat1i& anchors, std::vector<Vector>& odds)>;

/// Many labels, by one Potts program on the superpixels.
Labelling label_photo(const Image& photo, const Canvas& canvas, const Image& marks,
                      const SegmentOptions& options, const Job& job, const LabelEvidence& more = {});
/// Its last step, from each label's log odds for the regions, and its value in the result.
Labelling label_scene(const Image& photo, const Scene& scene, const cv::Mat1i& anchors,
                      const std::vector<Vector>& odds, const std::vector<std::uint8_t>& values,
                      const Job& job, const Options& options);

}  // namespace sdcut::app
