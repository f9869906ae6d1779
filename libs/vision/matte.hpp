// Soft edges for a mask.
#pragma once

#include "pixels/view.hpp"

namespace sdcut::app {

/// The object in RGBA. Near the mask's outline each pixel is taken as a blend of the nearby object and
/// background; its alpha is the object's share, and its colour is the object's alone.
Image matte_of(const Image& photo, const Image& mask);

}  // namespace sdcut::app
