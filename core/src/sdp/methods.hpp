// The ways to solve the relaxation. Each starts from the run's factor and multipliers, and leaves its own
// there.
#pragma once

#include "sdp/run.hpp"

namespace sdcut::detail {

/// The Burer-Monteiro method (2003): descends on the factor V of X = VV', for at most `most_steps`, raising
/// its rank where that is needed.
Ending burer_monteiro(Run& run, int most_steps);

/// The paper's method: quasi-Newton ascent on the regularised dual.
Ending ascend_dual(Run& run);

/// Takes the lowest eigenvectors of the cost, in the complement of the narrow directions, as the factor.
Ending take_eigenvectors(Run& run);

}  // namespace sdcut::detail
