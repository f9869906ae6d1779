// Searches for good answers of a Program. Work is counted in units of about a nanosecond.
#pragma once

#include "numeric/random.hpp"
#include "presolve/cut_network.hpp"
#include "program/program.hpp"

namespace sdcut::detail {

/// Spins that follow the scores, the highest first, as far as the rows allow.
Vector follow_scores(const Program& program, const Vector& scores);

/// Anneals from the start for so much work; with none, it only repairs and descends. Empty if it cannot meet
/// the rows.
Vector improve(const Program& program, const Vector& start, double work, Random& random, const Stop& stop);

/// The same for a program with rows. A move is a flip and the few flips that mend the rows which it breaks:
/// an exchange under a cardinality, a new label in a one-hot group, or a swap in an assignment.
Vector anneal_by_chains(const Program& program, const Vector& start, double work, Random& random,
                        const Stop& stop);

/// For a program without rows: joins the neighbours on which the parents agree, and searches among the
/// clusters that result. It is at least as good as the first parent.
Vector recombine(const Program& program, const std::vector<const Vector*>& parents, Random& random,
                 const Stop& stop);

}  // namespace sdcut::detail
