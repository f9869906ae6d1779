// Pictures of a mask on its photo.
#pragma once

#include <sdcut/application.hpp>

namespace sdcut::app {

/// The photo with its background dimmed, the object outlined, and the marks (which may be empty) on top.
Image draw_overlay(const Image& photo, const Image& mask, const Image& marks);

/// The object alone, with a transparent background.
Image draw_cutout(const Image& photo, const Image& mask);

}  // namespace sdcut::app
