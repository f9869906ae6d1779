// Relaxes what presolve has left, as if it were the whole problem.
#pragma once

#include "presolve/presolve.hpp"
#include "proof/deadline.hpp"
#include "proof/proof.hpp"

namespace sdcut::detail {

/// The warm start, the refiner and the result are all in the statement's own variables. The bound does not
/// yet allow for presolve's loss.
Result relax_presolved(const Statement& statement, const Presolved& presolved, const Options& options,
                       const Deadline& deadline, const OptimalityRule& rule);

}  // namespace sdcut::detail
