// The paper's two steps: relax, and round.
#pragma once

#include "problem/statement.hpp"
#include "proof/deadline.hpp"
#include "proof/proof.hpp"

namespace sdcut::detail {

inline Sense sense_of(const Statement& statement) {
  return statement.maximize ? Sense::maximize : Sense::minimize;
}

/// Its status says only how the relaxation ended, and is never optimal. The rule lets it end sooner.
Result relax_and_round(const Problem& problem, const Options& options, const Deadline& deadline,
                       const OptimalityRule& rule);

}  // namespace sdcut::detail
