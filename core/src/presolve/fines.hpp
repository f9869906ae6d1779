// Finds the constraints that were folded into a QUBO as fines (Glover, Kochenberger and Du, 2019, has the
// usual ones).
//
// A row is recovered only where some optimum provably meets it: from any x that does not, a flip leads
// towards one that does, and costs nothing whatever the other bits are.
#pragma once

#include <optional>

#include "program/program.hpp"

namespace sdcut::detail {

/// For a program without rows: the same in bits, with the rows stated and their fines left out. On the x that
/// meet them, its objective is the program's value plus `offset`, negated if it is to be maximised, to within
/// twice the program's error. Nothing if the rows would not cover most of the variables.
std::optional<Problem> recover_rows(const Program& program, double offset, bool maximize);

}  // namespace sdcut::detail
