#include <gtest/gtest.h>

#include <numbers>

#include "sdp/augmented_lagrangian.hpp"
#include "sdp/dual_function.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

constexpr double kStep = 1e-6;

struct Prepared {
  explicit Prepared(const Problem& problem)
      : model(build_model(problem.statement())), deadline(options), run(model, options, deadline) {
    run.factor = random_block(model.size, 4, run.random);
    normalize_factor(model, run.factor);
    run.multipliers =
        Vector(0.1 * random_block(model.constraint_count(), 1, run.random)).cwiseMax(model.lowest_multiplier);
  }
  SdpModel model;
  Options options;
  Deadline deadline;
  Run run;
};

std::vector<Problem> gradient_problems() {
  std::vector<Problem> problems;
  problems.reserve(37);
  for (int seed = 0; seed < 36; ++seed) problems.push_back(test::SmallProblem(seed, 2).problem);
  Random random(0);
  problems.push_back(Problem::matching(3, 4, Unmatched::allowed).minimize(test::random_cost(3, 12, random)));
  return problems;
}

TEST(Gradients, OfTheLagrangianMatchFiniteDifferences) {
  for (const Problem& problem : gradient_problems()) {
    Prepared prepared(problem);
    detail::Run& run = prepared.run;
    run.sigma = 0.05;
    AugmentedLagrangian lagrangian(run);
    Block gradient;
    lagrangian.evaluate(run.factor, gradient);
    lagrangian.update_multipliers();
    const Block direction = random_block(run.factor.rows(), 4, run.random);
    const auto value_at = [&](double step) {
      Block moved = run.factor + step * direction;
      normalize_factor(run.model, moved);
      return lagrangian.evaluate(moved, gradient);
    };
    const double slope = (value_at(kStep) - value_at(-kStep)) / (2 * kStep);
    value_at(0);
    EXPECT_NEAR(2 * inner(gradient, direction), slope, 1e-5 * (1 + std::abs(slope)));
  }
}

TEST(Gradients, OfTheDualMatchFiniteDifferences) {
  for (const Problem& problem : gradient_problems()) {
    Prepared prepared(problem);
    DualFunction dual(prepared.run);
    const Vector& u = prepared.run.multipliers;
    const Vector direction = random_block(u.size(), 1, prepared.run.random);
    const double slope =
        (dual.evaluate(u + kStep * direction, 0.3).value - dual.evaluate(u - kStep * direction, 0.3).value) /
        (2 * kStep);
    EXPECT_NEAR(dual.evaluate(u, 0.3).gradient.dot(direction), slope, 1e-5 * (1 + std::abs(slope)));
  }
}

TEST(Eigenspace, FindsEveryCopyOfARepeatedEigenvalue) {
  PartSum sum(400);
  sum.add(sparse_part(test::cycles(40, 10), 1));
  Random random(0);
  Eigenspace space(random_block(400, 2, random), random);
  const auto below = [](const Vector& values) { return Need{(values.array() < -1.99).count(), 1e-7}; };
  const auto update = [&] {
    return space.update(Restricted(sum, Block(400, 0), 0), below, [] { return false; }).values;
  };
  EXPECT_EQ((update().array() < -1.999).count(), 10);  // The next eigenvalue is -1.975.
  // A call's work is capped, and the next goes on from where it stopped.
  EXPECT_EQ((update().array() < -2 + 1e-8).count(), 10);
}

TEST(Methods, TheDualConvergesOnManySmallComponents) {
  SparseMatrix weights = test::cycles(5, 60);
  weights.conservativeResize(330, 330);
  Problem problem = Problem::spins(330);
  problem.minimize(Sparse{weights});
  const Result result =
      solve(problem, {.method = Method::dual, .max_iterations = 500, .rounding = Rounding::none});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_NEAR(result.bound, 600 * std::cos(4 * std::numbers::pi / 5), 1);
}

TEST(Methods, AgreeOnTheRegularisedOptimum) {
  Random random(5);
  Problem problem = Problem::spins(60);
  problem.minimize(Dense{test::random_matrix(60, 60, random)}).require(Square{Vector::Ones(60)} == 0);
  const Result dual = solve(problem, {.method = Method::dual, .tolerance = 1e-6, .sigma = 0.02});
  const Result factor = solve(problem, {.tolerance = 1e-6, .sigma = 0.02});
  EXPECT_NEAR(dual.regularized.dual, factor.regularized.dual, 1e-4);
  const auto [sigma, value, objective, norm] = dual.regularized;
  EXPECT_NEAR(value, objective + sigma / 60 * (norm * norm - 3600), 1e-4);  // Strong duality.
}

}  // namespace
}  // namespace sdcut::detail
