// The terms of the standard model's one program over all photos.
#pragma once

#include "cosegmentation/fast/group.hpp"
#include "vision/programs/labeling.hpp"

namespace sdcut::app {

/// Each photo's log odds and boundary length. A photo that lacks the object is all background.
Labeling boundary_terms(const std::vector<Member>& members, const std::vector<Vector>& log_odds,
                        const Array& presence);

/// Ties between matching regions of different photos.
void tie_matches(const Group& group, const std::vector<Member>& members, Labeling& labeling);

/// The paper's discriminative term.
void add_sift_term(const Discriminant& discriminant, Labeling& labeling);

}  // namespace sdcut::app
