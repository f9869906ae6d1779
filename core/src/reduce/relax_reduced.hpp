// Relaxes what a reduction has left, as if it were the whole problem.
#pragma once

#include "branch/goal.hpp"
#include "control/watch.hpp"
#include "reduce/reduce.hpp"

namespace sdcut::detail {

/// The warm start, the refiner and the result are all in the statement's own variables. The bound does not
/// yet allow for the reduction's loss.
Result relax_reduced(const Statement& statement, const Reduction& reduction, const Goal& goal,
                     const Options& options, const Watch& watch);

}  // namespace sdcut::detail
