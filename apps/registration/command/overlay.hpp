// The picture of a registration.
#pragma once

#include <sdcut/registration.hpp>

namespace sdcut::app {

/// Both clouds before and after, from three sides in 3-D. Point sets stand side by side before, joined by
/// their matches.
Image draw_registration(const Points& source, const Points& moved, const Points& target,
                        const Registration& found);

}  // namespace sdcut::app
