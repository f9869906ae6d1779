// Images of one channel as run lengths, in which masks are kept and sent.
#pragma once

#include "cli/invocation.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {

/// Value, length, value, length, and so on, in rows from the top.
using Runs = std::vector<std::int64_t>;

Runs runs_of(const Image& image);
/// With its `width` and `height`.
Json runs_json(const Image& image);
/// Throws std::invalid_argument unless the runs are of bytes, and fill that size.
void check_runs(const Runs& runs, cv::Size size);
Image image_of(const Runs& runs, cv::Size size);
/// Gives `value` to the pixels where the runs are not 0.
void paint_runs(const Runs& runs, std::uint8_t value, Image& image);
/// How many pixels are not 0.
std::int64_t area_of(const Runs& runs);

/// The size of that shape whose longest side is at most `longest`.
cv::Size size_within(cv::Size size, double longest);
Image resized(const Image& image, cv::Size size, int interpolation);
inline cv::Size size_of(const Image& image) { return {image.width, image.height}; }

}  // namespace sdcut::app
