// The pictures of a registration.
#pragma once

#include "registration/command/inputs.hpp"

namespace sdcut::app {

Points transformed(const Points& points, const Matrix& transform);

/// Both clouds before and after, the residuals in colour, and a close-up. Point sets stand side by side
/// before, joined by their matches.
Image draw_registration(const Points& source, const Points& target, const Registration& found,
                        std::optional<int> up);

/// A plan of the placed scans with their sensors and links, two views from the side, and a legend.
Image draw_assembly(const std::vector<Points>& clouds, const std::vector<Scan>& scans,
                    const Assembly& assembly, std::optional<int> up);

}  // namespace sdcut::app
