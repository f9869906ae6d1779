#include "draw/overlay.hpp"

#include "draw/plot.hpp"
#include "pixels/outline.hpp"

namespace sdcut::app {
namespace {

constexpr double kDimming = 0.45;
constexpr int kDimmedBlack = 25;

int line_width(const Image& image) { return 1 + std::max(image.width, image.height) / 1200; }

cv::Scalar pen_color(bool object) { return object ? cv::Scalar(235, 30, 30) : cv::Scalar(40, 90, 255); }

void draw_marks(cv::Mat3b& canvas, const cv::Mat1b& marks, int width) {
  for (const Mark mark : {kForeground, kBackground}) {
    cv::Mat1b drawn = marks == mark;
    // A click is one pixel, and has to grow to be seen.
    const int radius = cv::countNonZero(drawn) < 200 ? 3 * width : 0;
    if (radius > 0) cv::dilate(drawn, drawn, cv::Mat1b(2 * radius + 1, 2 * radius + 1, 1));
    if (radius > 0) canvas.setTo(cv::Scalar::all(255), outline(drawn, width));
    canvas.setTo(pen_color(mark == kForeground), drawn);
  }
}

}  // namespace

Image draw_overlay(const Image& photo, const Image& mask, const Image& marks) {
  Image overlay = blank_image(photo.width, photo.height, 3);
  cv::Mat3b canvas = view(overlay);
  view(photo).convertTo(canvas, CV_8U, kDimming, kDimmedBlack);
  view(photo).copyTo(canvas, view(mask));
  const int width = line_width(photo);
  canvas.setTo(cv::Scalar(255, 225, 0), outline(view(mask), width));
  if (!marks.pixels.empty()) draw_marks(canvas, view(marks), width);
  return overlay;
}

void draw_hints(Image& overlay, const std::optional<Box>& box, const std::vector<LinkLine>& links) {
  cv::Mat canvas = view(overlay);
  const int width = line_width(overlay);
  if (box) {
    const cv::Point last(std::min(box->right, canvas.cols - 1), std::min(box->bottom, canvas.rows - 1));
    cv::rectangle(canvas, cv::Point(std::max(box->left, 0), std::max(box->top, 0)), last,
                  cv::Scalar(0, 230, 230), 2 * width);
  }
  for (const auto& [from, to, joins] : links) {
    for (const int rim : {2 * width, 0}) {
      const cv::Scalar color = rim > 0 ? cv::Scalar::all(255)
                               : joins ? cv::Scalar(0, 170, 70)
                                       : cv::Scalar(220, 30, 120);
      cv::line(canvas, from, to, color, 2 * width + rim, cv::LINE_AA);
      for (const cv::Point end : {from, to})
        cv::circle(canvas, end, 4 * width + rim / 2, color, cv::FILLED, cv::LINE_AA);
      if (!joins)
        cv::drawMarker(canvas, (from + to) / 2, color, cv::MARKER_TILTED_CROSS, 12 * width, 2 * width + rim,
                       cv::LINE_AA);
    }
  }
}

void draw_click(Image& overlay, cv::Point place, bool object) {
  const int width = line_width(overlay);
  cv::circle(view(overlay), place, 6 * width, cv::Scalar::all(255), cv::FILLED, cv::LINE_AA);
  cv::circle(view(overlay), place, 4 * width, pen_color(object), cv::FILLED, cv::LINE_AA);
}

Image draw_labels(const Image& photo, const Image& labels, const Image& marks,
                  const std::vector<LegendRow>& legend) {
  const int unit = 22 * line_width(photo);
  const int columns = std::max(1, photo.width / (6 * unit));
  const int rows = (static_cast<int>(legend.size()) + columns - 1) / columns;
  Image overlay = blank_image(photo.width, photo.height + rows * unit + unit / 4, 3, 255);
  cv::Mat3b canvas = view(overlay).rowRange(0, photo.height);
  const cv::Mat3b colors = view(photo);
  for (std::size_t i = 0; i < labels.pixels.size(); ++i) {
    if (labels.pixels[i] == 0) {
      canvas[0][i] = colors[0][i] * kDimming + cv::Vec3b::all(kDimmedBlack);
      continue;
    }
    const cv::Scalar& tint = legend[labels.pixels[i] - 1].color;
    for (int c = 0; c < 3; ++c)
      canvas[0][i][c] = !marks.pixels.empty() && marks.pixels[i] != 0
                            ? static_cast<int>(tint[c])
                            : (3 * colors[0][i][c] + 2 * static_cast<int>(tint[c])) / 5;
  }
  canvas.setTo(cv::Scalar::all(255), outline(view(labels), line_width(photo)));
  for (int k = 0; k < std::ssize(legend); ++k) {
    const cv::Point corner(k % columns * (photo.width / columns) + unit / 4,
                           photo.height + k / columns * unit + unit / 4);
    cv::rectangle(view(overlay), cv::Rect(corner, cv::Size(3 * unit / 4, 3 * unit / 4)), legend[k].color,
                  cv::FILLED);
    draw_label(view(overlay), legend[k].name, corner + cv::Point(unit, 5 * unit / 8),
               photo.width / columns - 3 * unit / 2, unit / 48.0);
  }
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
