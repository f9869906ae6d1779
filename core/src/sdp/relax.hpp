// The paper's two steps: relax, and round.
#pragma once

#include "proof/deadline.hpp"

namespace sdcut::detail {

/// Its status is never optimal: whoever calls it judges that. `step` is what any two values differ by a
/// multiple of, or 0; it only lets the run end sooner.
Result relax_and_round(const Problem& problem, const Options& options, const Deadline& deadline, double step);

}  // namespace sdcut::detail
