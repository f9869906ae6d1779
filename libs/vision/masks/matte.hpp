// Soft edges for a mask.
#pragma once

#include "pixels/view.hpp"

namespace sdcut::app {

/// The object in RGBA. Near the mask's outline each pixel is taken as a blend of the nearby object and
/// background; its alpha is the object's share, and its colour is the object's alone.
Image matte_of(const Image& photo, const Image& mask);

/// Adds to such a cut-out the thin strands that leave the mask, and opens the gaps between them.
Image add_strands(const Image& photo, const Image& mask, Image cutout);

}  // namespace sdcut::app
