// Guided local search (Voudouris and Tsang, 1999), as Hutter, Hoos and Stuetzle (2005) apply it to Markov
// fields.
#pragma once

#include <optional>

#include "heuristics/improve.hpp"

namespace sdcut::detail {

/// For a program whose rows are only its nodes' labels, and whose couplings are mostly conflicts, as in
/// frequency assignment. At each local minimum it fines the worst conflicts that remain, which leads out of
/// valleys that annealing cannot leave. `start` must meet the rows. Nothing for any other program.
std::optional<Vector> guided_local_search(const Program& program, const Vector& start, double work,
                                          Random& random, const Stop& stop);

}  // namespace sdcut::detail
