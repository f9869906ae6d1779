// The network's masks are 256 cells across, whatever it sees. So a small or thin object in a large photo is
// shown to it again, by itself.
#pragma once

#include "segmentation/pretrained/proposals.hpp"

namespace sdcut::app {

/// The part of the photo in which to look at an object with these bounds; the whole photo if that would show
/// little more. Similar bounds get the same part, so that further clicks seldom need a new encoding.
cv::Rect frame_for(const cv::Rect& bounds, cv::Size photo);

/// The same object on the finer grid of `view`. If the network sees something else there, the mask stays.
Proposal look_closer(const SamView& view, const Proposal& mask, const Standard& standard);

}  // namespace sdcut::app
