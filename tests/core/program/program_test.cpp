#include <gtest/gtest.h>

#include "problem/values.hpp"
#include "program/enumerate.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

bool meets_rows(const Program& program, const Vector& spins) {
  return !program.contradiction && std::all_of(program.rows.begin(), program.rows.end(), [&](const Row& row) {
    return row.value(spins) >= row.low && row.value(spins) <= row.high;
  });
}

// A program may keep only one of s and -s, where they are alike.
TEST(Program, HasTheProblemsValuesAndKeepsItsAnswersThroughPropagation) {
  for (int seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    const test::SmallProblem small(seed, seed % 4);
    const Statement& statement = small.problem.statement();
    const Program program = write_out(statement, 1e6).value();
    Vector partial = Vector::Zero(small.n);
    ASSERT_TRUE(propagate(program, partial));
    const Substitution fixing = Substitution::fixing(partial);
    const Program part = substitute(program, fixing);
    for (int code = 0; code < 1 << small.n; ++code) {
      const Vector x = small.corner(code);
      const Vector spins = to_spins(statement, x);
      ASSERT_NEAR(program.value(spins), small.sign * varying_value(statement, x), program.error + 1e-12);
      ASSERT_TRUE(meets_rows(program, spins) ? small.feasible(x)
                                             : !small.feasible(x) || meets_rows(program, -spins));
      if (!meets_rows(program, spins)) continue;
      ASSERT_EQ(fixing.expand(fixing.project(spins)), spins);
      ASSERT_TRUE(meets_rows(part, fixing.project(spins)));
      ASSERT_NEAR(part.value(fixing.project(spins)), program.value(spins), program.error);
    }
  }
}

TEST(Program, AnyTwoValuesAreStepsApart) {
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const double unit = std::array{6.0, 0.25, 0.01, 0.007}.at(seed % 4);
    const Matrix pairs = unit * (9 * test::random_matrix(8, 8, random)).array().round();
    const Program program =
        write_out((seed % 3 == 0 ? Problem::spins(8) : Problem::bits(8)).minimize(Dense{pairs}).statement(),
                  1e6)
            .value();
    ASSERT_GE(program.step, unit / 26) << seed;
    for (int trial = 0; trial < 50; ++trial) {
      const double steps =
          (program.value(test::random_matrix(8, 1, random).cwiseSign()) - program.value(Vector::Ones(8))) /
          program.step;
      ASSERT_NEAR(steps, std::round(steps), 1e-9) << seed;
    }
    EXPECT_EQ(write_out(Problem::bits(8).minimize(Dense{pairs / 7.3}).statement(), 1e6).value().step, 0);
  }
}

}  // namespace
}  // namespace sdcut::detail
