// Cuts an object out of a photo, from a few marks.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <sdcut/application.hpp>
#include <sdcut/bindings.hpp>

namespace sdcut {

struct Pixel {
  int x = 0, y = 0;  ///< From the top left corner.
};

struct Click {
  int x = 0, y = 0;
  bool object = true;  ///< False for the background.

  bool operator==(const Click& other) const = default;
};

/// What a lone click could mean. A group is the larger thing that the whole object belongs to.
enum class Extent { whole, part, subpart, group };

/// Only the answer is needed here, so the default tolerance is 2%. Method::spectral is the biased normalised
/// cut.
struct SegmentOptions : Settings {
  SegmentOptions() { solver.tolerance = 2e-2; }

  /// Takes the image's unmarked edge as background.
  bool border_background = false;

  // Constraints, which the paper's model does not take.
  std::optional<std::pair<double, double>> area{};     ///< The least and the most of the image, from 0 to 1.
  std::vector<std::pair<Pixel, Pixel>> must_link{};    ///< Pairs on one side.
  std::vector<std::pair<Pixel, Pixel>> cannot_link{};  ///< Pairs on opposite sides.

  /// For the paper's model: how far the sides' numbers of superpixels may differ, as a share of all.
  /// It binds the relaxation; the answer may be more lopsided.
  double balance = 0.4;

  bool want_scores = false;
  bool want_superpixels = false;

  // Evidence, likewise. With either, the marks may lack a side, or be empty.
  std::optional<Box> box{};  ///< The object lies within it.
  Image prior{};  ///< Another tool's belief in the object, from 0 to 255, in one channel of the photo's size.

  /// For showing a large photo's mask at once: if its longest side is more than this, the standard model's
  /// mask is only so large, and its outline is not fitted to the full-size pixels, marks or area. 0 for the
  /// true mask.
  int preview = 0;

  /// Marks of one pixel, in the order in which they were made. One on the object is enough: without a
  /// background mark, the fast model then takes the image's edge as background. For the pretrained model, a
  /// stroke takes the place of the first click on it.
  std::vector<Click> clicks{};

  // For Model::pretrained.
  /// The folder that has sam2.1-hiera-tiny/model.safetensors, and for many labels
  /// dinov2-small/model.safetensors; or a cache of the Hugging Face hub that has them. Nothing is ever
  /// downloaded.
  std::filesystem::path weights{};
  Extent extent = Extent::whole;  ///< Which reading of the first click to take, if it has that one.
  bool want_alternatives = false;
};

struct Alternative {
  Extent extent = Extent::whole;
  Image mask{};
  double confidence = 0;
};

struct Segmentation {
  Image mask{};         ///< 255 for the object and 0 elsewhere; empty if the constraints could not be met.
  Image scores{};       ///< The evidence for the object, from 0 to 255.
  Image superpixels{};  ///< The photo with their borders drawn.
  Summary summary{};
  /// The one that ran. The fast model stands in if a time limit or an interrupt stops the network.
  Model model = Model::standard;
  /// Of the pretrained model: the IoU to expect with the object that was meant.
  double confidence = std::numeric_limits<double>::quiet_NaN();
  std::vector<Alternative> alternatives{};  ///< The other readings of a lone click.
};

/// `marks` is empty, or has a Mark for each pixel. Except for the pretrained model, both sides must occur.
/// Every marked pixel keeps its label.
Segmentation segment(const Image& photo, const Image& marks, const SegmentOptions& options = {});

struct Labelling {
  Image labels;  ///< One of the marks' values for each pixel.
  Summary summary;
  Model model = Model::standard;  ///< The one that ran.
};

/// Labels the whole photo by one joint program. `marks` has 0 for an unmarked pixel, and from 2 to 64 other
/// values. Of the options, only the model, its weights and the solver's apply.
Labelling segment_labels(const Image& photo, const Image& marks, const SegmentOptions& options = {});

/// What is known of one of several objects. A click off it may be on another.
struct ObjectMarks {
  std::optional<Box> box{};
  std::vector<Click> clicks{};
};

struct Objects {
  Image labels{};  ///< For each pixel, its object's place in the list, from 1; or 0.
  std::vector<double> confidences{};
  Summary summary{};
  Model model = Model::standard;  ///< The one that ran.
};

/// Cuts out up to 64 objects by one joint program, in which none overlap. `marks` is empty, or has for each
/// pixel 0, an object's place from 1, or a higher value for the background. The options apply as for
/// segment_labels.
Objects segment_objects(const Image& photo, const Image& marks, const std::vector<ObjectMarks>& objects,
                        const SegmentOptions& options = {});

/// The masked object in RGBA, with soft alpha along its outline, and with the background's colour taken out
/// there.
Image matte(const Image& photo, const Image& mask);
/// The same, with the hair, fur and whiskers that reach out of the mask over a plain or blurred background.
Image matte_with_hair(const Image& photo, const Image& mask);

/// Keeps a photo's superpixels, cues and features, so that solving again is quick: clicks that extend the
/// last list cost only the new ones. Its results are those of the functions above. Copies share their data,
/// and any thread may use them.
class Segmenter {
 public:
  explicit Segmenter(Image photo);

  [[nodiscard]] const Image& photo() const;
  /// Lets the network see the photo now, so that the first mask need not wait for that.
  void prepare(const SegmentOptions& options) const;
  [[nodiscard]] Segmentation segment(const Image& marks, const SegmentOptions& options = {}) const;
  [[nodiscard]] Labelling segment_labels(const Image& marks, const SegmentOptions& options = {}) const;
  [[nodiscard]] Objects segment_objects(const Image& marks, const std::vector<ObjectMarks>& objects,
                                        const SegmentOptions& options = {}) const;

 private:
  struct Prepared;
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace sdcut

SDCUT_RELEASED_WITH(sdcut::Segmentation, &sdcut::Segmentation::mask, &sdcut::Segmentation::scores,
                    &sdcut::Segmentation::superpixels, &sdcut::Segmentation::summary);
SDCUT_RELEASED_WITH(sdcut::Labelling, &sdcut::Labelling::labels, &sdcut::Labelling::summary);
