// From labelled regions to a mask at the photo's own size.
#pragma once

#include <optional>

#include "vision/regions/regions.hpp"

namespace sdcut::app {

/// How sure each pixel of the photo is to be the object, from 0 to 255, given the colours and the
/// probabilities at working size. The outline follows the photo's own edges.
Image enlarge(const Image& photo, const cv::Mat3b& colors, const cv::Mat1f& object);

/// A value for each region, from 0 to 1, as a grey image of the given size.
Image region_image(const Regions& regions, const Vector& values, cv::Size size);

/// Turns sureness into 0 and 255, and gives every marked pixel its label. The marks may be empty.
Image to_mask(Image sureness, const Image& marks);

/// Throws std::invalid_argument unless the photo is RGB, and the marks are empty or one channel of its size.
void check_photo(const Image& photo, const Image& marks, int highest_mark = kBackground);
/// The same for a prior.
void check_prior(const Image& photo, const Image& prior);

/// The part of the box that lies in the photo, at another size. Throws std::invalid_argument if there is
/// none.
cv::Rect box_within(const Image& photo, const Box& box, cv::Size size);
/// The marks, which may be empty, with background wherever the box is not.
Image with_box(const Image& photo, const Image& marks, const std::optional<Box>& box);
/// As probabilities. Empty if the prior is.
cv::Mat1f shrink_prior(const Image& prior, cv::Size size);

}  // namespace sdcut::app
