// The files that a drawing gives: its marks, its mask, its labels and its objects.
#pragma once

#include "page/solver.hpp"

namespace sdcut::app {

/// A drawing, ready to be solved.
struct Worksheet {
  /// With `own_pens`, a drawing that has them keeps their numbers and colours, as the first version did.
  Worksheet(Project& project, const Json& drawing, cv::Size size, bool own_pens);

  Json upgraded_drawing;
  std::vector<Layer> layers;
  std::vector<Color> palette;
  bool by_pens = false;
  bool blank = false;  // Nothing is drawn, and that was not accepted as the answer.
};

/// Writes and removes the photo's pictures, at the output's next commit. While a layer has no mask, the last
/// masks stay.
void write_pictures(const Project& project, std::size_t photo, const Worksheet& sheet, const Answer& answer,
                    Output& output);

}  // namespace sdcut::app
