// The first look at a photo, for each kind of hint that a user may give.
#pragma once

#include "cues/cues.hpp"

namespace sdcut::app {

/// `sides` is +1 for regions under a foreground stroke, -1 under a background one, and 0 elsewhere. Both
/// occur.
Evidence stroke_evidence(const Scene& scene, const Vector& sides);

/// The box is at working size. Regions that lie outside it become background, unless `sides` has them.
Evidence box_evidence(const Scene& scene, const cv::Rect& box, const Vector& sides);

/// `prior` has the probability of the object at each pixel, at working size.
Evidence prior_evidence(const Scene& scene, const cv::Mat1f& prior, const Vector& sides);

/// The log odds of each label. `labels` has each marked region's, from 1, and 0 for the rest.
std::vector<Vector> label_odds(const Scene& scene, const std::vector<int>& labels, int count);
/// One label against the rest.
Vector sides_for(const std::vector<int>& labels, int label);

}  // namespace sdcut::app
