// From labelled regions to a mask at the photo's own size.
#pragma once

#include "vision/regions.hpp"

namespace sdcut::app {

/// How sure each pixel of the photo is to be the object, from 0 to 255, with the outline moved from the
/// superpixels' borders to the photo's own edges.
Image refine_to_pixels(const Image& photo, const Regions& regions, const Vector& x);

/// A value for each region, from 0 to 1, as a grey image of the given size.
Image region_image(const Regions& regions, const Vector& values, cv::Size size);

/// Turns sureness into 0 and 255, and gives every marked pixel its label. The marks may be empty.
Image to_mask(Image sureness, const Image& marks);

/// Throws std::invalid_argument unless the photo is RGB, and the marks are empty or one channel of its size.
void check_photo(const Image& photo, const Image& marks);

}  // namespace sdcut::app
