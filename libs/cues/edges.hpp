// Moving a mask's outline from the superpixels' borders to the photo's own edges, at working size.
#pragma once

#include "cues/cues.hpp"

namespace sdcut::app {

/// The pixels near the outline of a labelling, and their cues.
struct EdgeBand {
  EdgeBand(const Regions& regions, const Vector& x, const Vector& log_odds);

  /// The probability of the object at every pixel, given the band's log odds.
  [[nodiscard]] cv::Mat1f chances(const Vector& log_odds) const;

  cv::Mat1f inside;  // 1 or 0, by the regions.
  std::vector<cv::Point> pixels;
  Floats cues;
};

/// The probability of the object at each pixel.
cv::Mat1f refine_edges(const Regions& regions, const Vector& x, const Vector& log_odds);

}  // namespace sdcut::app
