// The joint program that chooses among the regions of all photos, and the confidence in its masks.
#pragma once

#include "cosegmentation/pretrained/classifier.hpp"
#include "cosegmentation/pretrained/regions.hpp"

namespace sdcut::app {

struct Selection {
  std::vector<std::vector<Region>> chosen;  // For each photo.
  Summary summary;
};

/// It has a bit x for each region, and maximises
///
///     rewards' x - the overlaps of chosen regions + coupling * |fit(x) - fit(clustering)|^2.
///
/// The rewards hold the discriminative term's slope at the patches' clustering, and the last term is its
/// curvature: each chosen region teaches the classifier, which then favours its like in every photo. `fit` is
/// the clustering's, for labels of 1 and -1.
Selection select_regions(std::vector<PhotoRegions> proposed, const PhotoPatches& photos,
                         const RidgeClassifier& classifier, const Points& fit, const GroupTerms& terms,
                         const Job& job, Options options);

/// The log odds of the regions' union, on SAM's grid.
cv::Mat1f odds_of(const std::vector<Region>& regions);

/// The IoU to expect of each photo's chosen regions.
std::vector<double> expected_ious(const std::vector<std::vector<Region>>& chosen, const PhotoPatches& photos);

}  // namespace sdcut::app
