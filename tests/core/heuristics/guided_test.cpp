#include "heuristics/guided.hpp"

#include <gtest/gtest.h>

#include "hard_programs.hpp"

namespace sdcut::detail {
namespace {

/// The number of edges whose ends have one colour. Only nodes that differ modulo 3 are joined, so 0 is best.
Problem three_colouring(int nodes, Random& random) {
  Problem problem = Problem::bits(Eigen::Index{3} * nodes);
  Entries conflicts;
  for (int a = 0; a < nodes; ++a) {
    problem.require(Entries{{{3 * a, 3 * a, 1}, {3 * a + 1, 3 * a + 1, 1}, {3 * a + 2, 3 * a + 2, 1}}} == 1);
    for (int b = 0; b < a; ++b) {
      if (a % 3 == b % 3 || random.uniform() > 12.0 / nodes) continue;
      for (int colour = 0; colour < 3; ++colour)
        conflicts.entries.push_back({3 * a + colour, 3 * b + colour, 1});
    }
  }
  problem.minimize(conflicts);
  return problem;
}

TEST(GuidedLocalSearch, FindsAPlantedColouring) {
  constexpr int kNodes = 90;
  Vector all_alike = -Vector::Ones(Eigen::Index{3} * kNodes);
  all_alike(Eigen::seqN(0, kNodes, 3)).setOnes();
  for (int seed = 0; seed < 5; ++seed) {
    Random random(seed);
    const Problem problem = three_colouring(kNodes, random);
    const Program program = write_out(problem.statement(), 1e6).value();
    const Vector x =
        from_spins(problem.statement(), guided_local_search(program, all_alike, 2e7, random, kNever).value());
    EXPECT_TRUE(is_feasible(problem.statement(), x));
    EXPECT_EQ(problem.evaluate(x), 0) << seed;
  }
}

TEST(GuidedLocalSearch, LeavesOtherRowsAlone) {
  const Case made(Shape::knapsack, 0);
  Random random(0);
  EXPECT_FALSE(guided_local_search(made.program, -Vector::Ones(18), 1e5, random, kNever));
}

}  // namespace
}  // namespace sdcut::detail
