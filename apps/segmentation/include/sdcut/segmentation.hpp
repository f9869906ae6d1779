// Cuts an object out of a photo, from a few marks.
#pragma once

#include <optional>
#include <sdcut/application.hpp>

namespace sdcut {

struct Pixel {
  int x = 0, y = 0;  ///< From the top left corner.
};

/// Only the answer is needed here, so the default tolerance is 2%. Method::spectral is the biased normalised
/// cut.
struct SegmentOptions : Settings {
  SegmentOptions() { solver.tolerance = 2e-2; }

  /// Takes the image's unmarked edge as background.
  bool border_background = false;

  // Constraints of the standard model.
  std::optional<std::pair<double, double>> area{};     ///< The least and the most of the image, from 0 to 1.
  std::vector<std::pair<Pixel, Pixel>> must_link{};    ///< Pairs on one side.
  std::vector<std::pair<Pixel, Pixel>> cannot_link{};  ///< Pairs on opposite sides.

  /// For the paper's model: how far the sides' numbers of superpixels may differ, as a share of all.
  /// It binds the relaxation; the answer may be more lopsided.
  double balance = 0.4;

  bool want_scores = false;
  bool want_superpixels = false;
};

struct Segmentation {
  Image mask;         ///< 255 for the object and 0 elsewhere; empty if the constraints could not be met.
  Image scores;       ///< The evidence for the object, from 0 to 255.
  Image superpixels;  ///< The photo with their borders drawn.
  Summary summary;
};

/// `marks` has a Mark for each pixel, and both sides must occur. Every marked pixel keeps its label.
Segmentation segment(const Image& photo, const Image& marks, const SegmentOptions& options = {});

}  // namespace sdcut
