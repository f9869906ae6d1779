// Small drawn photos with a known object.
#pragma once

#include <opencv2/imgproc.hpp>

#include "photo_io/truth.hpp"

namespace sdcut::app {

/// Discs on a noisy ground; the first is the object.
struct Discs {
  Discs(const cv::Scalar& ground, const std::vector<std::pair<cv::Point, cv::Scalar>>& discs) {
    view(photo) = ground;
    for (const auto& [centre, color] : discs) cv::circle(view(photo), centre, 30, color, cv::FILLED);
    cv::Mat3b noise(photo.height, photo.width);
    cv::RNG(1).fill(noise, cv::RNG::UNIFORM, 0, 24);
    view(photo) += noise;
    cv::circle(view(truth), discs[0].first, 30, kForeground, cv::FILLED);
  }
  void click(int x, int y, Mark mark) { marks.pixels[y * marks.width + x] = mark; }

  Image photo = blank_image(200, 140, 3);
  Image marks = blank_image(200, 140, 1);
  Image truth = blank_image(200, 140, 1, kBackground);
};

inline const cv::Scalar kRust(190, 60, 30);
inline const cv::Scalar kMoss(70, 130, 60);
inline const cv::Scalar kSky(60, 90, 200);

}  // namespace sdcut::app
