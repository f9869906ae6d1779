// The answer of a model that labels superpixels, as the fast model and the paper's do.
#pragma once

#include <sdcut/segmentation.hpp>

#include "vision/regions/regions.hpp"

namespace sdcut::app {

inline constexpr const char* kTooClose = "the marks of the two sides are too close together to tell apart";

struct RegionAnswer {
  Result result;  // Its x has +1 for the object's regions, and is empty if there is no answer.
  Vector scores;  // From 0 to 1.
  Vector odds{};  // Of the fast model.
};

/// All but the mask.
Segmentation describe(const Image& photo, const Regions& regions, const RegionAnswer& answer,
                      const SegmentOptions& options);

}  // namespace sdcut::app
