// Looking at a photo several times: first with what the user gave, then with what the last look found.
#pragma once

#include "cues/scene.hpp"

namespace sdcut::app {

/// The smoothed share of each colour bin among the weighted regions.
Array color_density(const Regions& regions, const Array& weights, int smoothing);
/// For each region, the mean over its pixels of the log ratio of two such densities.
Array color_odds(const Regions& regions, const Array& object, const Array& background);

/// What strokes, a box or another tool's mask say.
struct Evidence {
  Floats cues;
  Index lasting = 0;  // So many of the first cues are seen by the later looks too.
  Vector sides;       // +1 for regions that are given as the object, -1 for the background, and 0 elsewhere.
};

/// Cues that estimate the object anew from earlier log odds: its colours, its look, its outline, and how well
/// each region is joined to the surest part of either side.
void add_second_look(const Scene& scene, const Vector& log_odds, const Vector& sides, CueList& cues);

Floats later_cues(const Scene& scene, const Evidence& evidence, const Vector& log_odds);

/// Log odds that are certain where the sides are given.
Vector obey(const Vector& log_odds, const Vector& sides);

/// The log odds of the object after every look. `adjust`, if there is one, may change them after each.
Vector look(const Scene& scene, const Evidence& evidence, Weights weights,
            const std::function<void(Vector&)>& adjust = {});

/// Makes the log odds of several labels, each against the rest, into those of probabilities that add up to 1.
void make_rivals(std::vector<Vector>& log_odds);

}  // namespace sdcut::app
