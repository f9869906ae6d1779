#include "proof/proof.hpp"

#include <gtest/gtest.h>

#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

Summary verdict(const OptimalityRule& rule, double value, double bound, Status ending = Status::converged) {
  Proof proof(rule);
  proof.offer_answer({}, value);
  proof.offer_bound(bound, Certificate::flow);
  return proof.summary({.status = ending, .regularized = {}, .seconds = {}});
}

TEST(Proof, ABoundMustComeWithinAStep) {
  EXPECT_EQ(verdict({.step = 2}, 10, 8).status, Status::converged);
  EXPECT_EQ(verdict({.step = 2}, 10, 8.001).status, Status::optimal);
  EXPECT_EQ(verdict({.step = 2}, 10, 8.001).bound, 10);
  EXPECT_EQ(verdict({.step = 2, .rounding = 0.01}, 10, 8.001).status, Status::converged);
  EXPECT_EQ(verdict({.step = 1, .optimality_gap = 0.1}, 1000, 998).status, Status::converged);
}

TEST(Proof, TheGapIsOfTheObjectiveAndExactAllowsNone) {
  OptimalityRule rule = OptimalityRule::of({}, Sense::maximize);
  rule.offset = 1e6;
  EXPECT_EQ(verdict(rule, 0, -0.9).status, Status::optimal);
  EXPECT_EQ(verdict(rule, 0, -1.1).status, Status::converged);
  EXPECT_NEAR(verdict(rule, 0, -1.1).bound, -1e6 + 1.1, 1e-6);
  EXPECT_EQ(verdict(OptimalityRule::of({.exact = true}, Sense::minimize), 1e6, 1e6 - 1e-3).status,
            Status::converged);
  EXPECT_EQ(verdict({.model_error = 2, .optimality_gap = 0.01}, 100, 100).status, Status::converged);
}

TEST(Proof, TheOtherStatusesSayWhyTheWorkEnded) {
  EXPECT_EQ(verdict({.gap = 0.1}, 100, 95).status, Status::gap_limit);
  EXPECT_EQ(verdict({.absolute_gap = 4}, 100, 95, Status::time_limit).status, Status::time_limit);
  EXPECT_EQ(verdict({}, 100, 100, Status::time_limit).status, Status::optimal);
  EXPECT_EQ(verdict({}, 100, 100, Status::interrupted).status, Status::interrupted);
  EXPECT_EQ(verdict({}, INFINITY, INFINITY).status, Status::infeasible);
  EXPECT_EQ(with_answer(verdict({}, 100, 100), 101, {}).status, Status::feasible);
  EXPECT_EQ(sum_of({verdict({}, 1, 1), verdict({}, 2, 1, Status::feasible), verdict({}, 2, 1)}).status,
            Status::feasible);
}

TEST(Proof, ABoundThatPassesAnAnswerIsAnError) {
  EXPECT_NO_THROW(verdict({.rounding_allowance = 1e-9}, 1, 1 + 1e-10));
  EXPECT_THROW(verdict({.rounding_allowance = 1e-9}, 1, 1 + 1e-8), std::logic_error);
  EXPECT_THROW(verdict({.step = 1}, 1, INFINITY), std::logic_error);
  EXPECT_THROW(solve(test::max_cut_problem(test::cycles(6, 1)), {.known_bound = 5}), std::logic_error);
}

TEST(Proof, AnOptimumOfZeroIsProvedAndNoRelaxationIsClaimed) {
  Random random(0);
  Matrix weights = Matrix::Zero(60, 60);
  for (const int first : {0, 30})
    weights.block(first, first, 30, 30) = test::random_symmetric(30, random).cwiseAbs();
  const Matrix laplacian = Matrix(weights.rowwise().sum().asDiagonal()) - weights;
  const Result cut = solve(
      Problem::spins(60).minimize(Dense{laplacian}).require(Linear{Vector::Ones(60)} == 0), {.exact = true});
  EXPECT_TRUE(cut.status == Status::optimal && cut.gap == 0 && std::abs(cut.objective) < 1e-9);
  EXPECT_TRUE(std::isnan(solve(test::max_cut_problem(test::cycles(5, 1))).relaxation));
}

}  // namespace
}  // namespace sdcut::detail
