// The relative size of a rounding error.
#pragma once

#include <limits>

namespace sdcut::detail {

inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

}  // namespace sdcut::detail
