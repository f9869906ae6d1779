// The program that gives each pixel to one object or to none: a graph cut (Boykov and Jolly, 2001) between
// the evidence for each object and the photo's own edges.
#pragma once

#include "pixels/view.hpp"
#include "vision/programs/labeling.hpp"

namespace sdcut::app {

/// Log odds on a coarse grid, which is stretched over a part of the photo.
struct OddsField {
  cv::Mat1f odds;
  cv::Rect frame;

  /// The place of a pixel's centre on the grid, where cells' centres are whole.
  [[nodiscard]] cv::Point2f place(cv::Point pixel) const;
  [[nodiscard]] float at(cv::Point pixel) const;
  /// The odds of a part of the photo, for squares of `step` pixels from its corner.
  [[nodiscard]] cv::Mat1f sample(const cv::Rect& part, int step) const;
  /// The geometric mean of a cell's sides, in pixels.
  [[nodiscard]] double cell() const { return std::sqrt(frame.area() / static_cast<double>(odds.total())); }
  /// The pixels of the cells whose odds are positive.
  [[nodiscard]] cv::Rect bounds() const;
  /// The probabilities, from 0 to 255, for a photo of this size.
  [[nodiscard]] Image chances(cv::Size size) const;
};

struct ObjectEvidence {
  OddsField field;
  cv::Rect allowed;                 // The object lies within this.
  std::uint8_t mark = kForeground;  // Pixels with this mark are the object's, and those with another are not.
  double weight = 1;                // Of its costs, beside those of other objects.
  std::vector<cv::Point> barred{};  // Further pixels that are not its own.
};

struct PixelCut {
  Image labels;  // Each pixel's object, from 1, or 0.
  Summary summary;
};

struct CutPlan {
  Observed observed = Observed::yes;
  /// Above 0, the work ends before the longest side passes this, and the labels stay that small.
  int preview = 0;
  /// For one object: it gets just so many pixels, the likeliest, and the outline's length costs nothing.
  std::optional<std::int64_t> pixels{};
};

/// The variables are the pixels near the outlines, and those that two objects claim. A large photo is solved
/// at half its size first, and so on (Lombaert et al., 2005); the summary is that of the last program.
/// `marks` may be empty.
PixelCut cut_pixels(const Image& photo, const Image& marks, const std::vector<ObjectEvidence>& objects,
                    const Job& job, Options options, const CutPlan& plan = {});

}  // namespace sdcut::app
