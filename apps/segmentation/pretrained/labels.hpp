// Labelling DINOv2's patches from a few marked ones.
#pragma once

#include "segmentation/fast/model.hpp"

namespace sdcut::app {

/// For each patch and label, the share of the patch's marks. `anchors` numbers the labels from 1.
Points marked_shares(const cv::Mat1i& anchors, cv::Size grid, Index labels);

/// The label whose nearest marked patches are the most like a patch. `marked` has each label's places in
/// `likeness`.
Index nearest_label(const float* likeness, const std::vector<std::vector<int>>& marked);

/// For each region and label, the log odds that a classifier's scores for the patches, from about 0 to 1,
/// stand for.
Matrix region_merits(const Scene& scene, const Floats& scores, cv::Size grid);

/// Each label's log odds against all the others.
std::vector<Vector> odds_among(const Matrix& merits);

}  // namespace sdcut::app
