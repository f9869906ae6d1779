#include "presolve/fines.hpp"

#include <gtest/gtest.h>

#include "hard_programs.hpp"

namespace sdcut::detail {
namespace {

enum class Fined { conflicts, one_hot, cardinality, assignment };

/// Twelve bits. The fines run from too weak to sure.
Problem fined_problem(Fined kind, int seed) {
  constexpr int kSize = 12;
  Random random(seed, static_cast<int>(kind));
  const double fine = 3 + 4 * (seed % 12);
  Matrix pairs = (4 * random_matrix(kSize, kSize, random).array().abs()).floor() - (seed % 3 == 0 ? 1 : 0);
  const auto fine_count = [&](int first, int step, int size, double count) {
    const auto members = Eigen::seqN(first, size, step);
    pairs(members, members).array() += fine;
    pairs.diagonal()(members).array() -= 2 * count * fine;
  };
  if (kind == Fined::conflicts) {
    pairs += fine * (random_matrix(kSize, kSize, random).array() > 0.5).cast<double>().matrix();
    pairs.diagonal() = -(9 * random_matrix(kSize, 1, random).array().abs()).ceil();
  }
  if (kind == Fined::cardinality) fine_count(0, 1, kSize, 4);
  for (int row = 0; row < 3 && (kind == Fined::one_hot || kind == Fined::assignment); ++row)
    fine_count(4 * row, 1, 4, 1);
  for (int column = 0; column < 4 && kind == Fined::assignment; ++column) fine_count(column, 4, 3, 0.5);
  return Problem::bits(kSize).minimize(Dense{pairs});
}

double least_value(const Problem& problem) {
  double least = kInfinity;
  for (int code = 0; code < 1 << problem.size(); ++code) {
    const Vector x =
        Vector::NullaryExpr(problem.size(), [&](Index i) { return static_cast<double>(code >> i & 1); });
    if (is_feasible(problem.statement(), x)) least = std::min(least, problem.evaluate(x));
  }
  return least;
}

TEST(Fines, RecoveredRowsKeepTheOptimum) {
  for (const Fined kind : {Fined::conflicts, Fined::one_hot, Fined::cardinality, Fined::assignment}) {
    int equalities = 0;
    int recovered = 0;
    for (int seed = 0; seed < 36; ++seed) {
      const Problem problem = fined_problem(kind, seed);
      const std::optional<Program> program = write_out(problem.statement(), 1e6);
      const std::optional<Problem> stated = program ? recover_rows(*program, 0, false) : std::nullopt;
      if (!stated) continue;
      ++recovered;
      equalities += static_cast<int>(stated->statement().constraints[0].relation == Relation::equal);
      EXPECT_EQ(least_value(*stated), least_value(problem)) << static_cast<int>(kind) << " " << seed;
    }
    EXPECT_GT(kind == Fined::conflicts ? recovered : equalities, 8) << static_cast<int>(kind);
  }
}

TEST(Probing, FixesWhatPropagationMissesAndLosesNoAnswer) {
  double gained = 0;
  for (int seed = 0; seed < 200; ++seed) {
    const test::SmallProblem small(seed, 4);
    const std::optional<Program> program = write_out(small.problem.statement(), 1e6);
    Vector propagated = Vector::Zero(small.n);
    Vector probed = propagated;
    ASSERT_TRUE(program && propagate(*program, propagated) && probe(*program, probed)) << seed;
    gained += probed.lpNorm<1>() - propagated.lpNorm<1>();
    for (int code = 0; code < 1 << small.n; ++code) {
      const Vector spins = to_spins(small.problem.statement(), small.corner(code));
      EXPECT_TRUE(!program->is_feasible(spins) || spins.dot(probed) == probed.lpNorm<1>()) << seed;
    }
  }
  EXPECT_GT(gained, 10);
}

}  // namespace
}  // namespace sdcut::detail
