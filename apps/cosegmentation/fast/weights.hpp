// The fitted networks of the standard model.
#pragma once

#include "cues/network.hpp"

namespace sdcut::app {

struct GroupWeights {
  Weights saliency;  // The first look at a photo.
  Weights alone;     // The later ones, at a lone photo
  Weights group;     // and at one of a group.
  Weights presence;  // Whether a photo shows the object.
};

/// Written by tools/fit.
GroupWeights fitted_group_weights();

}  // namespace sdcut::app
