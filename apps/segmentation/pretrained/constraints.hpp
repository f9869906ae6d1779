// Links and an area, for the pretrained model.
#pragma once

#include "segmentation/pretrained/dialogue.hpp"

namespace sdcut::app {

/// The side of each end of a link. In each chain of links a mark decides, or the edge of `allowed`, or else
/// the end that the odds are surest of. Nothing if the links contradict each other, the marks or the area.
std::optional<Clicks> sides_of_links(const Image& photo, const SegmentOptions& options, const Image& marks,
                                     const cv::Rect& allowed, const OddsField& field);

/// Grows or shrinks the object along its outline until the optimum has the area. The marks must leave a way.
PixelCut cut_to_area(const Image& photo, const Image& marks, ObjectEvidence evidence, const Clicks& held,
                     const SegmentOptions& options, const Job& job);

}  // namespace sdcut::app
