// The band around the edge of a mask.
#pragma once

#include <opencv2/imgproc.hpp>

namespace sdcut::app {

/// The pixels within `radius` of both sides of the mask.
inline cv::Mat1b outline(const cv::Mat1b& mask, int radius) {
  cv::Mat1b band;
  cv::morphologyEx(mask, band, cv::MORPH_GRADIENT, cv::Mat1b(2 * radius + 1, 2 * radius + 1, 1));
  return band;
}

}  // namespace sdcut::app
