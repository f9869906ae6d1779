// Each point's nearest neighbours among all.
#pragma once

#include <functional>

#include "geometry/neighbours.hpp"

namespace sdcut::app {

/// Whether so many points have so many coordinates that a k-d tree would compare nearly all pairs.
bool needs_approximate_neighbours(const Points& points);

/// `count` for each point in turn, nearest first, with the point itself. Where they are approximate, `hurry`
/// may cut the work short.
std::vector<Neighbours::Found> nearest_to_each(const Points& points, Index count,
                                               const std::function<bool()>& hurry);

}  // namespace sdcut::app
