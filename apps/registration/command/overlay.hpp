// The pictures of a registration.
#pragma once

#include <sdcut/registration.hpp>
#include <string>

namespace sdcut::app {

Points transformed(const Points& points, const Matrix& transform);

/// Both clouds before and after, the residuals in colour, and a close-up. Point sets stand side by side
/// before, joined by their matches.
Image draw_registration(const Points& source, const Points& target, const Registration& found);

/// The placed scans from three sides, with a colour each, and a legend.
Image draw_assembly(const std::vector<Points>& scans, const std::vector<std::string>& names,
                    const Assembly& assembly);

}  // namespace sdcut::app
