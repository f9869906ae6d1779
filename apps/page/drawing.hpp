// What a person has drawn on one photo. It is stored as NAME.drawing.json; docs/draw.md has the form.
#pragma once

#include <sdcut/segmentation.hpp>

#include "cli/invocation.hpp"
#include "photo_cli/model_flags.hpp"
#include "photo_io/marks.hpp"

namespace sdcut::app {

inline constexpr int kDrawingVersion = 1;

/// No actions, and the two usual pens.
Json empty_drawing();

/// A drawing's actions, carried out in order.
struct Painting {
  /// Throws std::invalid_argument, with the cause, unless the drawing is a valid one for a photo of this
  /// size.
  Painting(const Json& drawing, int width, int height);

  /// Leaves in the options just what this model takes.
  void use(Model model, const Path& weights);

  /// Whether a pen other than the first two has left a mark. Only the strokes count then.
  [[nodiscard]] bool has_many_labels() const {
    return std::find(used.begin() + 2, used.end(), true) != used.end();
  }
  [[nodiscard]] bool has_strokes() const { return std::find(used.begin(), used.end(), true) != used.end(); }
  /// What has to be drawn before there can be a mask; empty if nothing.
  [[nodiscard]] std::string missing() const;
  /// The flags that make `sdcut segment` do the same with the saved marks.
  [[nodiscard]] std::vector<std::string> flags() const;

  Image marks;                 // Each pixel's pen, from 1.
  std::vector<Color> palette;  // Black, and then each pen's colour.
  std::vector<bool> used;      // For each pen.
  SegmentOptions options;
  bool suggested = false;  // Whether it starts from the mask that the other photos suggest.
};

}  // namespace sdcut::app
