// Pictures of a mask on its photo.
#pragma once

#include <optional>
#include <string>

#include "pixels/view.hpp"

namespace sdcut::app {

/// The photo with its background dimmed, the object outlined, and the marks (which may be empty) on top.
Image draw_overlay(const Image& photo, const Image& mask, const Image& marks);

struct LinkLine {
  cv::Point from, to;
  bool joins = true;
};

/// Adds a box, and links: green for those that join, and crossed in red for those that part.
void draw_hints(Image& overlay, const std::optional<Box>& box, const std::vector<LinkLine>& links);

/// Adds a dot in the colour of its side.
void draw_click(Image& overlay, cv::Point place, bool object);

struct LegendRow {
  cv::Scalar color;
  std::string name;
};

/// The photo tinted by label, with a legend below. Labels and marks are places in the legend, from 1. A
/// pixel without a label is dimmed.
Image draw_labels(const Image& photo, const Image& labels, const Image& marks,
                  const std::vector<LegendRow>& legend);

/// The object alone, with a transparent background.
Image draw_cutout(const Image& photo, const Image& mask);

}  // namespace sdcut::app
