// Discriminative clustering of the patches of all photos into the object and the rest.
#pragma once

#include "cosegmentation/pretrained/classifier.hpp"
#include "cosegmentation/pretrained/terms.hpp"

namespace sdcut::app {

/// For each photo, whether it is so unlike the others that it probably lacks their object.
std::vector<bool> find_strangers(const std::vector<Patches>& photos);

/// The log odds that each patch is the object's, from what stands out in its photo and recurs in the others.
std::vector<PatchValues> first_odds(const PhotoPatches& photos, const GroupTerms& terms, const Job& job);

/// Alternates the classifier with the signs of its own predictions, from these log odds on, and returns its
/// fit for labels of 1 and -1. `given` is empty, or has for each photo nothing or the labels that are known,
/// and 0 for the rest.
Points cluster(const RidgeClassifier& classifier, const PhotoPatches& photos,
               const std::vector<PatchValues>& odds, const std::vector<PatchValues>& given = {});

}  // namespace sdcut::app
