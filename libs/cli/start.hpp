// --start FILE: an answer as the commands write one.
#pragma once

#include "cli/invocation.hpp"

namespace sdcut::app {

/// The flag, for a command that writes labels.txt or solution.sol.
Flag start_flag();

/// A whole number from `low` to `high` for each of `count` variables, from a file with a label on each line,
/// or with a name and a label. `names` may be empty.
Vector read_answer(const File& file, Index count, const std::vector<std::string>& names, int low, int high);

/// The same, from the flag's file; empty if the flag was not given.
Vector read_start(Invocation& run, Index count, const std::vector<std::string>& names, int low = 0,
                  int high = 1);

}  // namespace sdcut::app
