// What the user has said about one object, in the forms that the network and the choice of a mask need.
#pragma once

#include <sdcut/segmentation.hpp>

#include "pixels/view.hpp"

namespace sdcut::app {

using Clicks = std::vector<Click>;

inline cv::Point pixel_of(const Click& click) { return {click.x, click.y}; }

/// A click, with the stroke that it lies on, if any. That is how a stroke gets a place in the order.
struct Step {
  Click click;
  Clicks stroke{};

  bool operator==(const Step& other) const = default;
};
using Steps = std::vector<Step>;

struct Request {
  /// Pixels with the mark `own` are the object's, and those with another mark are not. A dot or a stroke that
  /// holds clicks is left to the step of the first.
  Request(const Image& marks, std::uint8_t own, const Clicks& clicks, cv::Size photo);

  bool operator==(const Request& other) const;

  /// It has no steps, and the strokes of the first `count` have joined the others.
  [[nodiscard]] Request with_strokes_of(Index count) const;
  [[nodiscard]] Request with_all_strokes() const { return with_strokes_of(std::ssize(steps)); }
  /// Whether it says anything of where the object is, before its steps.
  [[nodiscard]] bool describes() const;

  // One marked pixel for each cell of the network's grid that has any.
  Clicks strokes;
  Clicks dots;  // One for each mark that is only a few pixels across.
  std::optional<cv::Rect> box;
  cv::Mat1f prior;  // Log odds on the network's grid, or empty.
  std::optional<std::pair<double, double>> area;
  Extent extent = Extent::whole;
  Steps steps;  // Their order matters, and they may come one by one.
};

/// The samples of one side.
Clicks on_side(const Clicks& samples, bool object);

cv::Rect bounds_of(const Clicks& samples);

/// At most `count` of the samples that stand for them all: the medoids of k-means, from the farthest points.
Clicks spread(const Clicks& samples, int count);

}  // namespace sdcut::app
