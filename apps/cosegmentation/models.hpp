// The joint programs over the regions of all photos, in order.
#pragma once

#include <sdcut/cosegmentation.hpp>

#include "cosegmentation/discriminant.hpp"
#include "job/job.hpp"

namespace sdcut::app {

inline constexpr double kLeastPresence = 0.2;  // Below this, a photo is taken to lack the object.

inline constexpr int kLooksBeforeJudging =
    2;  // With the group, before a photo can be found to lack the object.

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
                                 const Job& job);

/// The discriminative term and each photo's normalised Laplacian, under a loose balance for each photo.
GroupAnswer paper_group_model(const std::vector<Member>& members, const CosegmentOptions& options,
                              const Job& job);

inline void announce(const CosegmentOptions& options, std::string_view stage) {
  if (options.on_stage) options.on_stage(stage);
}

}  // namespace sdcut::app
