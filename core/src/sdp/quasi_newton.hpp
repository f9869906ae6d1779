// Minimises a smooth convex function above lower limits, with LBFGSpp.
#pragma once

#include <functional>
#include <optional>
#include <sdcut/terms.hpp>

namespace sdcut::detail {

/// Returns the value and sets the gradient, or returns nothing to end the search.
using Smooth = std::function<std::optional<double>(const Vector& point, Vector& gradient)>;

/// Runs until the function ends the search (true) or no step makes progress (false). The function sees every
/// point, so it keeps whichever it wants.
bool minimize_smooth(const Smooth& function, Vector start, const Vector& lowest);

}  // namespace sdcut::detail
