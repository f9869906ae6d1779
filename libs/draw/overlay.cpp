#include "draw/overlay.hpp"

#include "pixels/outline.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

void draw_marks(cv::Mat3b& canvas, const cv::Mat1b& marks, int width) {
  for (const auto& [mark, color] :
       {std::pair{kForeground, cv::Scalar(235, 30, 30)}, std::pair{kBackground, cv::Scalar(40, 90, 255)}}) {
    cv::Mat1b drawn = marks == mark;
    // A click is one pixel, and has to grow to be seen.
    const int radius = cv::countNonZero(drawn) < 200 ? 3 * width : 0;
    if (radius > 0) cv::dilate(drawn, drawn, cv::Mat1b(2 * radius + 1, 2 * radius + 1, 1));
    if (radius > 0) canvas.setTo(cv::Scalar::all(255), outline(drawn, width));
    canvas.setTo(color, drawn);
  }
}

}  // namespace

Image draw_overlay(const Image& photo, const Image& mask, const Image& marks) {
  Image overlay = blank_image(photo.width, photo.height, 3);
  cv::Mat3b canvas = view(overlay);
  view(photo).convertTo(canvas, CV_8U, 0.45, 25);
  view(photo).copyTo(canvas, view(mask));
  const int width = 1 + std::max(photo.width, photo.height) / 1200;
  canvas.setTo(cv::Scalar(255, 225, 0), outline(view(mask), width));
  if (!marks.pixels.empty()) draw_marks(canvas, view(marks), width);
  return overlay;
}

Image draw_cutout(const Image& photo, const Image& mask) {
  Image cutout = blank_image(photo.width, photo.height, 4);
  for (std::size_t i = 0; i < mask.pixels.size(); ++i) {
    if (mask.pixels[i] == 0) continue;
    std::copy_n(&photo.pixels[3 * i], 3, &cutout.pixels[4 * i]);
    cutout.pixels[4 * i + 3] = 255;
  }
  return cutout;
}

}  // namespace sdcut::app
