// A photo at working size, cut into superpixels, with what the models need to know about each.
#pragma once

#include "pixels/view.hpp"

namespace sdcut::app {

/// A photo shrunk to at most about so many pixels.
struct WorkingImage {
  WorkingImage(const Image& photo, double most_pixels);

  cv::Mat3b rgb;
  cv::Mat3f lab;
};

/// Superpixels about `side` pixels across, connected, and numbered from 0 without gaps.
cv::Mat1i quick_superpixels(const cv::Mat3f& lab, int side);
/// The same by VLFeat's SLIC, which the paper used. It takes some thirty times as long.
cv::Mat1i vlfeat_superpixels(const cv::Mat3f& lab, int side);

/// Splits each superpixel that holds different anchors (values above 0), giving each pixel to its nearest
/// anchor. If there is none, the result shares its pixels with `before`.
cv::Mat1i split_at_anchors(const cv::Mat1i& before, const cv::Mat1i& anchors);

/// Marks at working size: a pixel is marked if any of its full-size pixels is.
cv::Mat1i shrink_marks(const Image& marks, cv::Size size);

struct Border {
  int a = 0, b = 0;
  double length = 0;      // In pixels.
  double difference = 0;  // Between the two mean colours, in Lab.
  double edge = 0;        // The mean gradient along it, in Lab units a pixel.
};

inline constexpr std::array<int, 3> kColorBins = {16, 24, 24};

struct Regions {
  Regions(WorkingImage working, cv::Mat1i superpixels);

  [[nodiscard]] Index count() const { return areas.size(); }
  /// The square root of the image's area: the unit of `centres`.
  [[nodiscard]] double extent() const { return std::sqrt(static_cast<double>(labels.total())); }

  /// An image in which each pixel has its region's value.
  [[nodiscard]] cv::Mat1f paint(const Vector& values) const;
  /// The mean of an image over each region.
  [[nodiscard]] Vector average(const cv::Mat1f& image) const;
  /// +1 for regions with foreground marks, -1 for those with background marks, 0 for the rest.
  [[nodiscard]] Vector marked_sides(const cv::Mat1i& marks) const;

  WorkingImage image;
  cv::Mat1i labels;
  Vector areas;     // As shares of the image.
  Points centres;   // x and y.
  Points colors;    // Mean Lab.
  Points textures;  // The logarithms of the mean gradient in four directions.
  Vector frame;     // 1 for regions at the image's edge.
  std::vector<Border> borders;
  std::vector<std::vector<int>> borders_of;
  double typical_difference = 1;  // The mean over the borders.
  cv::Mat1i color_bins;
  SparseMatrix histograms;  // Colour bins x regions; each column sums to 1.
};

}  // namespace sdcut::app
