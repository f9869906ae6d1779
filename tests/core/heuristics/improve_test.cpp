#include "heuristics/improve.hpp"

#include <gtest/gtest.h>

#include "hard_programs.hpp"

namespace sdcut::detail {
namespace {

TEST(Improve, StaysWithinTheRowsAndUsuallyFindsTheOptimum) {
  int optimal = 0;
  for (int shape = 0; shape <= static_cast<int>(Shape::attractive_labels); ++shape) {
    for (int seed = 0; seed < 3; ++seed) {
      const Case made(static_cast<Shape>(shape), seed);
      Random random(seed);
      const Vector start = follow_scores(made.program, random_matrix(made.program.size(), 1, random));
      const Vector x =
          from_spins(made.problem.statement(), improve(made.program, start, 3e6, random, kNever));
      ASSERT_TRUE(x.size() > 0 && is_feasible(made.problem.statement(), x)) << shape << " " << seed;
      optimal += static_cast<int>(made.problem.evaluate(x) == std::min(made.best[0], made.best[1]));
    }
  }
  EXPECT_GE(optimal, 20);
}

TEST(Improve, ARecombinationIsNoWorseThanItsFirstParent) {
  const Case made(Shape::sparse, 0);
  Random random(0);
  for (int trial = 0; trial < 20; ++trial) {
    const Vector first = improve(made.program, random_matrix(18, 1, random).cwiseSign(), 0, random, kNever);
    const Vector second = random_matrix(18, 1, random).cwiseSign();
    EXPECT_LE(made.program.value(recombine(made.program, {&first, &second}, random, kNever)),
              made.program.value(first));
  }
}

}  // namespace
}  // namespace sdcut::detail
