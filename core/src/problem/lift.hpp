// Rewrites expressions in x as quadratic forms in the lifted z. Bits become spins by x = (z + 1) / 2, and a
// linear term becomes a product with the homogenising variable.
#pragma once

#include "problem/model.hpp"

namespace sdcut::detail {

/// Fills the model's cost, unit and constant. Its domain and sizes must be set.
void lift_objective(const Statement& statement, SdpModel& model);

/// Adds a rule to the model, unless the constraint always holds; notes a contradiction if it never does.
void lift_constraint(const Constraint& constraint, SdpModel& model);

}  // namespace sdcut::detail
