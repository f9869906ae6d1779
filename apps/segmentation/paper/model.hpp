// The paper's model of a photo, and its baseline, on the paper's own superpixels.
#pragma once

#include "job/job.hpp"
#include "segmentation/regions.hpp"

namespace sdcut::app {

/// The cut of a Gaussian affinity, under a loose balance and three constraints from the marks.
/// Method::spectral is the biased normalised cut (Maji, Vishnoi and Malik, 2011), which uses the foreground
/// marks only.
Segmentation segment_as_published(const Image& photo, const Image& marks, const SegmentOptions& options,
                                  const Job& job);

}  // namespace sdcut::app
