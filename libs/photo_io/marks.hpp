// What a file of marks says, in whichever form it was made.
#pragma once

#include <optional>

#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {

inline constexpr std::size_t kMostLabels = 64;

enum class ClickUnits { guess, pixels, fractions, percent };

/// What the user has said about the marks.
struct Pens {
  std::optional<Color> foreground{}, background{};  // In place of the usual ones.
  bool labels = false;                              // Each value, pen or name is a label of its own.
  ClickUnits units = ClickUnits::guess;

  [[nodiscard]] bool named() const { return foreground || background; }
};

struct Label {
  std::uint8_t value = 0;  // In the user's label image; else its place, from 1.
  Color color{};
  std::string name;
};

struct Scribbles {
  Image marks;       // A Mark for each pixel; or, with labels, 0 or a label's place from 1.
  std::string form;  // What the file was read as.
  std::vector<Label> labels{};
  std::optional<Box> box{};
  std::int64_t foreground = 0, background = 0;
  bool names_its_sides = false;  // In words or numbers of its own, so that no pen was guessed.

  [[nodiscard]] std::string describe() const;
};

/// The marks for a photo. Either side may be missing; anything ambiguous is refused. Three labels or more are
/// read as such even without `pens.labels`.
Scribbles read_scribbles(const File& file, const Photo& photo, const Pens& pens);

/// A PNG that says what it is, so that it is read back without a guess: a Mark for each pixel; or, with a
/// palette, 0 or a label's value.
std::string encode_marks(const Image& marks, const std::vector<Color>& palette);

enum class PriorFit { guess, stretch, pad };

/// What the user has said about a prior.
struct PriorChoices {
  std::vector<double> classes{};  // The object's classes, instances or channels.
  bool all_classes = false;
  PriorFit fit = PriorFit::guess;

  [[nodiscard]] bool given() const { return all_classes || !classes.empty(); }
};

/// Another tool's mask, classes, probabilities, logits or cutout, as a belief from 0 to 255 at the photo's
/// size.
Image read_prior(const File& file, int width, int height, const PriorChoices& choices = {});

/// A name such as "red", "#ff0000", "255,0,0", or one number for a grey.
Color parse_color(const std::string& text);

/// The side that a name in lower case stands for, such as "fg" or "background"; kUnmarked for any other name.
Mark side_named(const std::string& name);

/// A colour for a label that has none. Neighbouring values differ clearly.
Color label_color(int value);

// For the readers.

/// Rows "x,y,label".
Scribbles read_clicks(const File& file, int width, int height, const Pens& pens = {});
Scribbles read_labelme(const File& file, int width, int height, const Pens& pens);
Scribbles read_strokes(const File& file, const Photo& photo, const Pens& pens);
/// An image of values, such as a label image or a trimap. `colors` is its palette, if it has one.
Scribbles read_label_image(const File& file, const Image& values, const std::vector<Color>& colors,
                           bool lossy, const Pens& pens);

/// Nothing unless encode_marks wrote it, and it is still of that kind.
std::optional<Scribbles> read_own_marks(const File& file, const Decoded& decoded, const Pens& pens);

/// Decides what the names in a table or a drawing mean: two sides, or a label each. Fills the labels, and
/// returns each name's mark.
std::vector<std::uint8_t> assign_names(const File& file,
                                       const std::vector<std::pair<std::string, long>>& names_and_lines,
                                       const Pens& pens, Scribbles& scribbles);

}  // namespace sdcut::app
