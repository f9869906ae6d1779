#include "program/enumerate.hpp"

#include <bit>

#include "program/walk.hpp"

namespace sdcut::detail {

// In Gray's order, so that each assignment costs one flip. Where sums round, they start afresh every few
// flips, and the judge sees whatever comes within their error of the best.
Answer enumerate(const Program& program, double ceiling, const Judge& judge) {
  constexpr unsigned kFlipsBetweenSums = 16;
  Answer best;
  if (program.contradiction) return best;
  std::optional<Walk> walk(std::in_place, program, -Vector::Ones(program.size()));
  RowWalk rows(program, walk->spins());
  for (unsigned code = 1;; ++code) {
    if (rows.feasible() && walk->cost() < ceiling + 4 * program.error) {
      if (const std::optional<double> value = judge(walk->spins()); value && *value < ceiling)
        best = {walk->spins(), ceiling = *value};
    }
    if (code == 1U << program.size()) return best;
    walk->flip(std::countr_zero(code));
    rows.flip(std::countr_zero(code));
    if (code % kFlipsBetweenSums != 0) continue;
    if (program.error > 0) walk.emplace(program, rows.spins());
    rows.refresh(program);
  }
}

}  // namespace sdcut::detail
