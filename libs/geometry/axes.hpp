// The axes of a set of points.
#pragma once

#include <sdcut/application.hpp>

namespace sdcut::app {

/// The directions along which the points spread, the widest first, as the columns of a rotation.
Matrix principal_axes(const Points& points);

}  // namespace sdcut::app
