// The flags and the score table that segment and cosegment share.
#pragma once

#include "cli/invocation.hpp"
#include "draw/overlay.hpp"
#include "photo_io/folders.hpp"
#include "photo_io/marks.hpp"
#include "photo_io/truth.hpp"

namespace sdcut::app {

/// A command's own flags, followed by the shared ones.
std::vector<Flag> with_photo_flags(std::vector<Flag> own);

Pens read_pens(const Arguments& arguments);
PriorChoices read_prior_choices(const Arguments& arguments);
/// From "LEFT,TOP,RIGHT,BOTTOM". A box may start outside the photo.
Box parse_box(const std::string& value);

struct NamedClick {
  int x = 0, y = 0;
  bool object = true;
  std::string name;  // Of its object, if it has one.
};
/// From "X,Y", "X,Y,background" or "X,Y,NAME".
NamedClick parse_click(const std::string& value);

struct LabelFiles {
  Image overlay;
  Json report;        // An entry for each label.
  std::string words;  // The same for people.
};
/// Writes NAME.labels.png. `found` and `marks` have places in `labels`, from 1, and `ious` may be empty.
LabelFiles write_label_image(Invocation& run, const std::string& name, const Image& photo, const Image& found,
                             const Image& marks, const std::vector<Label>& labels,
                             const std::vector<double>& ious);

/// What a mask was made from, and what came with it. Any but the photo and the mask may be empty.
struct MaskPictures {
  const Image &photo, &marks, &mask, &scores;
  std::optional<Box> box{};
  std::vector<LinkLine> links{};
  std::vector<std::pair<cv::Point, bool>> clicks{};  // With whether each is on the object.
  bool hair = false;                                 // Whether a matte looks for strands beyond the mask.
  Image alpha{};                                     // The photo's own.
};

/// Writes NAME.mask.png and NAME.overlay.png, and the scores, the alpha and the cutout if they were asked
/// for. Returns the overlay. If -o names a picture, that gets the soft cutout, and nothing else is written.
Image write_mask_files(Invocation& run, const std::string& name, const MaskPictures& pictures);
/// What was transparent in the photo stays so. `alpha` may be empty.
Image within_alpha(Image cutout, const Image& alpha);
/// For NAME.objects.png, in which each object has a number of its own.
std::vector<Color> object_palette();
/// Every file that a photo of this name may get.
std::vector<std::string> mask_file_names(const std::vector<std::string>& names);

/// Scores masks against the folder that --truth names, if it names one.
class Scoring {
 public:
  Scoring(Invocation& run, const Listing& listing);

  /// Reads the truth for a photo; empty if there is none.
  [[nodiscard]] Image truth_for(std::size_t photo, cv::Size size) const;
  /// Any thread may score its own photo.
  void score(std::size_t photo, const Image& mask, const Image& truth);
  /// The same for many labels, given by their places from 1. Returns each one's IoU, or nothing without
  /// truth.
  std::vector<double> score(std::size_t photo, const Image& found, const std::vector<Label>& labels);

  /// Writes scores.csv, adds the means to the report, and returns them as words to append to a headline.
  std::string finish();

 private:
  Invocation& run_;
  const Listing& listing_;
  std::vector<Color> colors_;
  std::vector<std::optional<Path>> files_;
  std::vector<std::optional<Score>> scores_;
  std::vector<std::string> label_rows_;
};

}  // namespace sdcut::app
