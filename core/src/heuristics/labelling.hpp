// Searches for programs whose rows all let only one bit be set: Markov fields, and matchings.
#pragma once

#include <optional>

#include "numeric/random.hpp"
#include "presolve/cut_network.hpp"
#include "program/labels.hpp"

namespace sdcut::detail {

/// Annealing whose moves give a node another label, or let two nodes of a matching change places. `start`
/// meets the rows. Nothing if the program has rows that such moves would break.
std::optional<Vector> anneal_labels(const Program& program, const Vector& start, double work, Random& random,
                                    const Stop& stop);

/// Graduated assignment (Gold and Rangarajan, 1996): mean-field annealing, with Sinkhorn's balancing of the
/// rows. It finds matchings that no sequence of small gains leads to. Returns scores from -1 to 1.
Vector graduated_assignment(const Program& program, Random& random, const Stop& stop);

}  // namespace sdcut::detail
