// What a click on a wrong part of a mask says about the error around it.
#pragma once

#include "cues/cues.hpp"

namespace sdcut::app {

struct RegionClick {
  int region = 0;
  double side = 1;
};

/// A mask of regions, with its reasons.
struct Belief {
  Vector odds;
  Vector x;      // +1 for the object.
  Vector sides;  // Of the regions that marks hold.
};

/// For each region, the distance to the nearest one on the other side of the mask.
Array depths(const Scene& scene, const Vector& x);

/// Cues for whether each region shares the click's error. They mean nothing on the side that the click asks
/// for.
Floats correction_cues(const Scene& scene, const Belief& belief, const RegionClick& click);

/// Holds the click's region, and moves the log odds around it towards its side, and never away. `shared` has
/// the log odds of sharing the error.
void apply_correction(const Scene& scene, const RegionClick& click, const Vector& shared, Belief& belief);

}  // namespace sdcut::app
