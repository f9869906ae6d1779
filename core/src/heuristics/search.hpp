// Searches among lifted discrete vectors z. The homogenising variable, where there is one, stays +1.
#pragma once

#include <optional>

#include "heuristics/rule_tracker.hpp"
#include "proof/deadline.hpp"

namespace sdcut::detail {

/// Flips variables until the rules hold and then, if `improve`, while single or paired flips lower the cost
/// within them. Nothing if the rules could not be met.
std::optional<Vector> repair_and_descend(const SdpModel& model, const RuleIndex& rules, const Vector& z,
                                         bool improve, const Deadline& deadline);

/// Simulated annealing from z, for a model without rules. Returns the best end of several chains.
Vector anneal(const SdpModel& model, const Vector& z, double effort, std::uint64_t seed,
              const Deadline& deadline);

/// The matching with the highest total score, where `scores` has an entry for each lifted variable.
Vector best_assignment(const SdpModel& model, const Vector& scores);

/// Lowers the cost of a matching by reassignments and exchanges.
Vector improve_matching(const SdpModel& model, Vector z, const Deadline& deadline);

}  // namespace sdcut::detail
