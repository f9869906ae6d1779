// A layer's actions, carried out in order: the marks and the options that segmentation takes.
#pragma once

#include <sdcut/segmentation.hpp>

#include "page/drawing.hpp"

namespace sdcut::app {

inline constexpr std::uint8_t kNoLabel = 255;  // Among the marks of the regions, the background's.

void draw_stroke(cv::Mat1b marks, const Json& stroke, int value);

struct Painting {
  Painting(const Layer& layer, cv::Size size);

  /// What has to be drawn before there can be a mask; empty if nothing.
  [[nodiscard]] std::string missing(Model model) const;
  /// Why no mask can meet the marks, the links and the area together.
  [[nodiscard]] std::string conflict() const;
  /// The flags that make `sdcut segment` do the same with the saved marks.
  [[nodiscard]] std::vector<std::string> flags() const;
  [[nodiscard]] bool has(int mark) const;

  Image marks;  // A Mark for each pixel; or, for the regions, a label's value.
  SegmentOptions options;
  Json suggestion;             // The last such action; or null.
  bool marked = false;         // Whether any pixel is.
  bool corrected = false;      // Whether anything else was drawn.
  std::vector<Pixel> anchors;  // A few of the pixels that are marked as the object.

 private:
  void carry_out(const Json& action);
  void widen_box();

  bool regions_;
};

}  // namespace sdcut::app
