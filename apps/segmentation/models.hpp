// The programs that label a photo's regions from the sides of its marked ones.
#pragma once

#include "job/job.hpp"
#include "segmentation/hints.hpp"

namespace sdcut::app {

inline constexpr double kSmoothness =
    1.0;  // What parting two regions costs, as a multiple of their affinity.

struct RegionAnswer {
  Result result;  // Its x has +1 for the object's regions, and is empty if there is no answer.
  Vector scores;  // From 0 to 1.
  Vector odds{};  // Of the standard model.
};

/// Log odds from the hints, and a boundary term.
RegionAnswer standard_model(const Scene& scene, const Hints& hints, const SegmentOptions& options,
                            const Job& job);

enum class Strays { keep, drop };  // Pieces of the object that hold no foreground mark.

/// Finds the best mask for the belief's log odds.
void settle(const Scene& scene, Belief& belief, const Job& job, Strays strays);

/// The standard model for many labels.
Labelling label_photo(const Image& photo, const Canvas& canvas, const Image& marks,
                      const SegmentOptions& options, const Job& job);

/// The cut of a Gaussian affinity, under a loose balance and three constraints from the marks.
RegionAnswer paper_model(const Regions& regions, const Vector& sides, const SegmentOptions& options,
                         const Job& job);

/// Biased normalised cut (Maji, Vishnoi and Malik, 2011) on the paper's affinity. It uses the foreground
/// marks only.
RegionAnswer biased_normalized_cut(const Regions& regions, const Vector& sides, const SegmentOptions& options,
                                   const Job& job);

}  // namespace sdcut::app
