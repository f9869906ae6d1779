// What stands out in a photo, summed up without the group, so that a stranger cannot be made to fit in.
#pragma once

#include "cosegmentation/fast/member.hpp"

namespace sdcut::app {

struct Signature {
  Signature() = default;
  Signature(const Member& member, const Vector& saliency);

  Eigen::RowVectorXf gradients;  // The square root of SIFT's second moments (Carreira et al., 2012).
  Eigen::RowVectorXf colors;     // The square root of a histogram.
  bool grey = false;             // Then its colours say nothing.
};

inline constexpr Index kLeastJudges = 6;  // In a smaller group, every photo is taken to show the object.
inline constexpr double kLeastPresence = 0.25;  // Below this probability, a photo is taken to lack it.

/// Whether there are enough photos to judge by. Copies of one count once.
bool can_judge(const std::vector<Signature>& signatures);

/// A row of cues for each photo: how far it lies from the others, by several measures, beside how far they
/// do.
Floats outlier_scores(const std::vector<const Signature*>& signatures);

/// For each photo, the probability that it shows the object, given the log odds that the network makes of
/// those cues. It allows for how common strangers seem to be in this group.
Array presence_of(const Vector& log_odds);

}  // namespace sdcut::app
