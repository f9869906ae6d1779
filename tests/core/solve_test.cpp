#include <gtest/gtest.h>

#include <numeric>

#include "small_problems.hpp"

namespace sdcut::test {
namespace {

class BruteForce : public testing::TestWithParam<Method> {};

TEST_P(BruteForce, TheOptimumLiesBetweenBoundAndObjective) {
  const int count = GetParam() == Method::automatic ? 540 : 135;
  int answered = 0;
  int exact = 0;
  int converged = 0;
  for (int seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(seed);
    const SmallProblem small(seed, seed / kConstraintKinds % 3);
    const double optimum = small.optimum();
    const Result result = solve(small.problem, {.method = GetParam(), .max_iterations = 5000, .threads = 1});
    ASSERT_NE(result.status, Status::infeasible);
    EXPECT_LE(small.sign * result.bound, optimum + 1e-12);
    converged += static_cast<int>(result.status != Status::iteration_limit);
    if (result.x.size() == 0) continue;
    ++answered;
    EXPECT_TRUE(small.feasible(result.x));
    EXPECT_GE(small.sign * result.objective, optimum - 1e-9);
    const bool best = small.sign * result.objective < optimum + 1e-5;
    exact += static_cast<int>(best);
    EXPECT_TRUE(best || result.status != Status::optimal);
  }
  const bool baseline = GetParam() == Method::spectral;
  EXPECT_GE(answered, (baseline ? 0.9 : 0.99) * count);
  EXPECT_GE(exact, (baseline ? 0.6 : 0.97) * count);
  EXPECT_GE(converged, 0.95 * count);
}

INSTANTIATE_TEST_SUITE_P(Methods, BruteForce,
                         testing::Values(Method::automatic, Method::dual, Method::lowrank, Method::spectral));

double best_matching(const Problem& problem, Vector& x, int source, int targets, bool optional) {
  if (Index{source} * targets == x.size()) return problem.evaluate(x);
  double best = optional ? best_matching(problem, x, source + 1, targets, optional) : 1e300;
  for (int j = 0; j < targets; ++j) {
    if (x.reshaped(targets, x.size() / targets).row(j).sum() > 0) continue;
    x[source * targets + j] = 1;
    best = std::min(best, best_matching(problem, x, source + 1, targets, optional));
    x[source * targets + j] = 0;
  }
  return best;
}

TEST(Solve, MatchingsAgreeWithBruteForce) {
  int exact = 0;
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const bool optional = seed % 2 == 0;
    Problem problem = Problem::matching(4, 5, optional ? Unmatched::allowed : Unmatched::forbidden);
    problem.minimize(Kronecker{{random_symmetric(4, random)}, {random_symmetric(5, random)}} +
                     Linear{random_matrix(20, 1, random)});
    Vector x = Vector::Zero(20);
    const double optimum = best_matching(problem, x, 0, 5, optional);
    const Result result =
        solve(problem, {.method = seed % 4 < 2 ? Method::automatic : Method::dual, .max_iterations = 1500});
    EXPECT_LE(result.bound, optimum);
    EXPECT_LE(result.x.reshaped(5, 4).rowwise().sum().maxCoeff(), 1);
    EXPECT_TRUE(optional || result.x.sum() == 4);
    exact += static_cast<int>(result.objective < optimum + 1e-9);
  }
  EXPECT_GE(exact, 37);
}

TEST(Solve, TinyAndEmptyProblems) {
  for (const Method method : {Method::automatic, Method::dual, Method::lowrank, Method::spectral}) {
    for (const Index n : {1, 2, 3, 50}) {
      const Result empty = solve(max_cut_problem(SparseMatrix(n, n)), {.method = method});
      EXPECT_EQ(empty.status, Status::optimal);
      EXPECT_EQ(empty.objective, 0);
      EXPECT_EQ(empty.x.size(), n);
    }
    EXPECT_EQ(solve(Problem::bits(1).minimize(Linear{Vector::Constant(1, -2)}), {.method = method}).objective,
              -2);
    EXPECT_EQ(solve(max_cut_problem(cycles(2, 1)), {.method = method}).objective, 2);
  }
}

TEST(Solve, ScalingTheWeightsScalesTheResult) {
  const SparseMatrix weights = cycles(17, 3);
  const Result plain = solve(max_cut_problem(weights));
  for (const double scale : {1e-9, 1e9}) {
    const Result scaled = solve(max_cut_problem(scale * weights));
    EXPECT_NEAR(scaled.objective / scale, plain.objective, 1e-9);
    EXPECT_NEAR(scaled.bound / scale, plain.bound, 1e-3 * plain.bound);
    EXPECT_EQ(scaled.status, Status::converged);
  }
}

Problem dense_bisection(Index n) {
  Random random(n);
  Problem problem = Problem::spins(n);
  problem.minimize(Dense{-random_symmetric(n, random).cwiseAbs()})
      .require(Square{Vector::Ones(n)} <= static_cast<double>(n % 2));
  return problem;
}

TEST(Solve, EveryRoundingKeepsTheBalance) {
  for (const Index n : {80, 81}) {
    for (const Rounding rounding :
         {Rounding::automatic, Rounding::gaussian, Rounding::median, Rounding::eigenvector}) {
      const Result result = solve(dense_bisection(n), {.rounding = rounding});
      EXPECT_EQ(result.status, Status::converged);
      EXPECT_EQ(std::abs(result.x.sum()), n % 2);
      EXPECT_LE(result.relaxation - result.bound, 1e-3 * std::abs(result.bound));
    }
  }
}

TEST(Solve, ReportsAnInfeasibleRelaxation) {
  const Vector ones = Vector::Ones(6);
  const std::vector<std::vector<Constraint>> cases = {{Linear{ones} >= 7},
                                                      {Square{ones} <= -1},
                                                      {Square{ones} >= 30, Square{ones} <= 4},
                                                      {Square{Vector(ones + 9 * Vector::Unit(6, 0))} == 0},
                                                      {Entries{{{0, 1, 1}, {1, 2, 1}, {0, 2, 1}}} <= -2},
                                                      {Entries{{{3, 3, 1}}} == 2}};
  for (const auto& constraints : cases) {
    for (const Method method : {Method::automatic, Method::dual}) {
      Problem problem = max_cut_problem(cycles(6, 1));
      for (const Constraint& constraint : constraints) problem.require(constraint);
      const Result result = solve(problem, {.method = method});
      EXPECT_EQ(result.status, Status::infeasible) << &constraints - cases.data();
      EXPECT_EQ(result.x.size(), 0);
    }
  }
  EXPECT_EQ(solve(Problem::matching(3, 2)).status, Status::infeasible);
}

TEST(Solve, TheAnswerDoesNotDependOnTheThreads) {
  for (const Problem& problem : {dense_bisection(401), max_cut_problem(cycles(31, 120))}) {
    const Result one = solve(problem, {.seed = 9, .threads = 1});
    for (const int threads : {2, 3}) {
      const Result many = solve(problem, {.seed = 9, .threads = threads});
      EXPECT_EQ(one.x, many.x);
      EXPECT_EQ(one.bound, many.bound);
    }
  }
}

TEST(Solve, AWarmStartSavesSteps) {
  const Problem problem = dense_bisection(120);
  for (const Method method : {Method::automatic, Method::dual}) {
    const Result cold = solve(problem, {.method = method, .tolerance = 1e-5});
    const Result warm = solve(
        problem, {.method = method, .tolerance = 1e-4, .start = {cold.factor, cold.multipliers, cold.x}});
    EXPECT_LT(2 * warm.iterations, cold.iterations);
    EXPECT_LE(warm.objective, cold.objective);
  }
}

TEST(Solve, AnIntegerObjectiveWithinOneOfItsBoundIsOptimal) {
  const Matrix cuts = (2 * Matrix::Identity(25, 25) - Matrix(cycles(25, 1))) / 4;
  const auto apply = [&](const Matrix& block) -> Matrix { return cuts * block; };
  Problem problem = Problem::spins(25).maximize(Operator{apply, cuts.diagonal(), 1});
  EXPECT_EQ(solve(problem, {.method = Method::lowrank}).status, Status::converged);
  EXPECT_EQ(solve(problem.declare_integer_objective(), {.method = Method::lowrank}).status, Status::optimal);
  // Where it sees the coefficients, it notices by itself.
  EXPECT_EQ(solve(max_cut_problem(cycles(25, 1))).status, Status::optimal);
}

TEST(Solve, ARefinerCannotSlipInAnInfeasibleAnswer) {
  const auto all_one_side = [](const Matrix& /*factor*/, const Vector& x, const auto& /*stop*/) -> Vector {
    return Vector::Ones(x.size());
  };
  EXPECT_EQ(solve(dense_bisection(40), {.refine = all_one_side}).x.sum(), 0);
}

TEST(Solve, TheLovaszNumberOfAPentagonIsRootFive) {
  Problem problem = Problem::semidefinite(5, 1);
  problem.maximize(Square{Vector::Ones(5)});
  for (int i = 0; i < 5; ++i) problem.require(Entries{{{i, (i + 1) % 5, 1}}} == 0);
  const Result result = solve(problem, {.tolerance = 1e-7});
  EXPECT_GE(result.bound, std::sqrt(5));
  EXPECT_LE(result.bound, std::sqrt(5) * (1 + 1e-7));
}

}  // namespace
}  // namespace sdcut::test
