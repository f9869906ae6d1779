// What strokes say about the rest of their photo.
#pragma once

#include "vision/cues.hpp"

namespace sdcut::app {

/// `sides` is +1 for regions under a foreground stroke, -1 under a background one, and 0 elsewhere. Both
/// occur.
Matrix stroke_cues(const Regions& regions, const Vector& sides);

/// The cues of a later look, given the log odds so far and the first cues.
Matrix later_stroke_cues(const Regions& regions, const Vector& sides, const Matrix& first,
                         const Vector& log_odds);

/// Log odds that are certain where there are strokes.
Vector obey(const Vector& log_odds, const Vector& sides);

/// The log odds of the object for each region, after every look.
Vector stroke_odds(const Regions& regions, const Vector& sides);

}  // namespace sdcut::app
