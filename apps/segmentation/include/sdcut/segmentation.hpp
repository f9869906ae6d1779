// Cuts an object out of a photo, from a few marks.
#pragma once

#include <memory>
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

  // Evidence for the standard model. With either, the marks may lack a side, or be empty.
  std::optional<Box> box{};  ///< The object lies within it.
  Image prior{};  ///< Another tool's belief in the object, from 0 to 255, in one channel of the photo's size.

  /// For showing a large photo's mask at once: if its longest side is more than this, the standard model's
  /// mask is only so large, and its outline is not fitted to the full-size pixels, marks or area. 0 for the
  /// true mask.
  int preview = 0;
};

struct Segmentation {
  Image mask;         ///< 255 for the object and 0 elsewhere; empty if the constraints could not be met.
  Image scores;       ///< The evidence for the object, from 0 to 255.
  Image superpixels;  ///< The photo with their borders drawn.
  Summary summary;
};

/// `marks` has a Mark for each pixel, and both sides must occur. Every marked pixel keeps its label.
Segmentation segment(const Image& photo, const Image& marks, const SegmentOptions& options = {});

struct Labelling {
  Image labels;  ///< One of the marks' values for each pixel.
  Summary summary;
};

/// Labels the whole photo by one joint program. `marks` has 0 for an unmarked pixel, and from 2 to 64 other
/// values. Of the options, only the solver's apply.
Labelling segment_labels(const Image& photo, const Image& marks, const SegmentOptions& options = {});

/// The masked object in RGBA, with soft alpha along its outline, and with the background's colour taken out
/// there.
Image matte(const Image& photo, const Image& mask);

/// Keeps a photo's superpixels and cues, so that solving again is quick. Its results are those of the
/// functions above. Copies share their data, and any thread may use them.
class Segmenter {
 public:
  explicit Segmenter(Image photo);

  [[nodiscard]] const Image& photo() const;
  [[nodiscard]] Segmentation segment(const Image& marks, const SegmentOptions& options = {}) const;
  [[nodiscard]] Labelling segment_labels(const Image& marks, const SegmentOptions& options = {}) const;

 private:
  struct Prepared;
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace sdcut
