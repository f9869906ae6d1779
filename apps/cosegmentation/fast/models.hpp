// The joint programs over the regions of all photos, in order.
#pragma once

#include "cosegmentation/album.hpp"
#include "cosegmentation/fast/beliefs.hpp"

namespace sdcut::app {

struct GroupAnswer {
  Result result;  // Its x has +1 for the object's regions.
  Vector scores;  // From 0 to 1.
  // Of the standard model.
  Vector odds{};
  Array presence{};  // For each photo, the probability that it shows the object.
};

/// The discriminant of the standard model.
Discriminant standard_discriminant(const std::vector<Member>& members, std::uint64_t seed, const Job& job);

/// Linear terms from saliency and from the other photos, boundary terms, ties between matched regions, and
/// the discriminative term.
GroupAnswer standard_group_model(const std::vector<Member>& members, const CosegmentOptions& options,
                                 const GroupWeights& weights, const Job& job);

/// The discriminative term and each photo's normalised Laplacian, under a loose balance for each photo.
GroupAnswer paper_group_model(const std::vector<Member>& members, const CosegmentOptions& options,
                              const Job& job);

/// The whole of `cosegment` for those two models. The hints are empty, or there is one for each photo.
Cosegmentation cosegment_with(const GroupWeights& weights, const std::vector<Image>& photos,
                              const CosegmentOptions& options);

}  // namespace sdcut::app
