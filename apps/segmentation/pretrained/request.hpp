// What the user has said about one object, in the forms that the network and the choice of a mask need.
#pragma once

#include <sdcut/segmentation.hpp>

#include "pixels/view.hpp"

namespace sdcut::app {

using Clicks = std::vector<Click>;

inline cv::Point pixel_of(const Click& click) { return {click.x, click.y}; }

/// All but the clicks, whose order matters and which may come one by one.
struct Request {
  /// Pixels with the mark `own` are the object's, and those with another mark are not. A dot that holds one
  /// of the clicks is left to that click.
  Request(const Image& marks, std::uint8_t own, const Clicks& clicks, cv::Size photo);

  bool operator==(const Request& other) const;

  /// Whether it says anything of where the object is.
  [[nodiscard]] bool describes() const;

  // One marked pixel for each cell of the network's grid that has any.
  Clicks strokes;
  Clicks dots;  // One for each mark that is only a few pixels across.
  std::optional<cv::Rect> box;
  cv::Mat1f prior;  // Log odds on the network's grid, or empty.
  std::optional<std::pair<double, double>> area;
  Extent extent = Extent::whole;
};

/// The samples of one side.
Clicks on_side(const Clicks& samples, bool object);

cv::Rect bounds_of(const Clicks& samples);

/// At most `count` of the samples that stand for them all: the medoids of k-means, from the farthest points.
Clicks spread(const Clicks& samples, int count);

}  // namespace sdcut::app
