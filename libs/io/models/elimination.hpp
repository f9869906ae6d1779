// Rids a model of the variables that need no bits of their own.
#pragma once

#include "io/models/model.hpp"

namespace sdcut::app {

/// Rounds the limits of integers, and takes limits that the file leaves out from the rows.
void tighten_limits(ModelFile& model);

/// Eliminates each variable that stands in one row only, and there linearly, where that keeps the optimum: a
/// slack, the range of a row, or a variable that only carries the objective. Returns what each one equals, in
/// the others, which is empty for a continuous one; nothing for a variable that stays.
std::vector<std::optional<Polynomial>> eliminate_slacks(const File& file, ModelFile& model);

}  // namespace sdcut::app
