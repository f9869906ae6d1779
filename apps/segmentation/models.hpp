// The programs that label a photo's regions from the sides of its marked ones.
#pragma once

#include <sdcut/segmentation.hpp>

#include "job/job.hpp"
#include "vision/regions.hpp"

namespace sdcut::app {

inline constexpr double kSegmentPixels = 190'000;  // The working size.

/// Superpixels for the standard model, split so that none holds two different anchors.
Regions standard_regions(WorkingImage image, const cv::Mat1i& anchors);

struct RegionAnswer {
  Result result;  // Its x has +1 for the object's regions, and is empty if there is no answer.
  Vector scores;  // From 0 to 1.
};

/// Geodesic, appearance and boundary terms. `links` join regions: +1 for the same side, -1 for opposite ones.
RegionAnswer standard_model(const Regions& regions, const Vector& sides, const std::vector<Entry>& links,
                            const SegmentOptions& options, const Job& job);

/// The cut of a Gaussian affinity, under a loose balance and three constraints from the marks.
RegionAnswer paper_model(const Regions& regions, const Vector& sides, const SegmentOptions& options,
                         const Job& job);

/// Biased normalised cut (Maji, Vishnoi and Malik, 2011) on the paper's affinity. It uses the foreground
/// marks only.
RegionAnswer biased_normalized_cut(const Regions& regions, const Vector& sides, const SegmentOptions& options,
                                   const Job& job);

}  // namespace sdcut::app
