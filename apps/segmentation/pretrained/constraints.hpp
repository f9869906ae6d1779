// Links and an area, for the pretrained model.
#pragma once

#include "segmentation/pretrained/dialogue.hpp"

namespace sdcut::app {

/// The side of each end of a link. In each chain of links a mark decides, or the edge of `allowed`, or else
/// the end that the odds are surest of. Nothing if the links contradict each other or those.
std::optional<Clicks> sides_of_links(const SegmentOptions& options, const Image& marks,
                                     const cv::Rect& allowed, const OddsField& field);

/// Grows or shrinks the object along its outline until the optimum has the area. Nothing if the marks leave
/// no way.
std::optional<PixelCut> cut_to_area(const Image& photo, const Image& marks, ObjectEvidence evidence,
                                    const Clicks& held, const SegmentOptions& options, const Job& job);

}  // namespace sdcut::app
