// What every model does with the user's marks and options before it starts.
#pragma once

#include <sdcut/segmentation.hpp>

namespace sdcut::app {

[[nodiscard]] bool has_mark(const Image& marks, Mark mark);

/// The unmarked pixels at the image's edge become background.
Image with_border_background(Image marks);

/// The marks, which may be empty, with each click on its pixel. `own` is the mark of a click on the object.
/// Throws std::invalid_argument for a pixel that gets two marks.
Image with_clicks(const Image& photo, Image marks, const std::vector<Click>& clicks,
                  std::uint8_t own = kForeground, std::uint8_t other = kBackground);

/// Throws std::invalid_argument unless the point lies in the photo. `what` names it.
void check_inside(const Image& photo, int x, int y, const char* what);

/// Throws std::invalid_argument for options that contradict each other, the photo or the marks.
void check_options(const Image& photo, const Image& marks, const SegmentOptions& options);

/// The result if the marks and the constraints cannot all hold.
Segmentation no_mask(Model model);

}  // namespace sdcut::app
