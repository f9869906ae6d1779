// Scribble files, in every form that people make them.
#pragma once

#include <optional>

#include "io/clouds/clouds.hpp"

namespace sdcut::app {

/// The colours that the user named, in place of the usual ones.
struct Pens {
  std::optional<Color> foreground{}, background{};
};

struct Scribbles {
  Image marks;
  std::string form;  // What the file was read as.
  std::int64_t foreground = 0, background = 0;

  [[nodiscard]] std::string describe() const;
};

/// The marks for an upright photo. Either side may be missing; anything ambiguous is refused.
Scribbles read_scribbles(const File& file, const Image& photo, const Pens& pens);

/// Rows "x,y,label".
Image read_clicks(const File& file, int width, int height);

/// A name such as "red", "#ff0000", "255,0,0", or one number for a grey.
Color parse_color(const std::string& text);

}  // namespace sdcut::app
