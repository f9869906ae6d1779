// CPLEX LP files whose variables are binary.
#pragma once

#include <optional>
#include <sdcut/problem.hpp>

#include "io/file.hpp"

namespace sdcut::app {

struct LpProblem {
  Problem problem;
  std::vector<std::string> names;  // Of its variables, in the order in which the file first has them.
  std::size_t constraints = 0;
};

/// Whether decoded text starts with Minimize or Maximize.
bool is_lp(const File& text);

/// A variable counts as binary if it is declared so, or is an integer within 0 and 1. One that is fixed is a
/// constant, and a free one that only carries the objective, as SCIP writes, is replaced by that. Any other
/// is refused.
LpProblem read_lp(const File& file);

}  // namespace sdcut::app
