#include <gtest/gtest.h>

#include <numbers>

#include "numeric/spectrum.hpp"
#include "proof/inertia.hpp"
#include "proof/lanczos.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

/// Sparse, plus rank-one terms of both signs, on the complement of a vector.
Restricted bordered_matrix(Random& random) {
  constexpr Index kSize = 120;
  PartSum sum(kSize);
  sum.add(sparse_part(SparseMatrix(test::random_symmetric(kSize, random).sparseView(1, 1.5)), 1));
  sum.add(low_rank_part(std::make_shared<BothPrecisions>(orthonormal_basis(random_block(kSize, 3, random))),
                        Eigen::Vector3d(30, 0.5, -8)));
  return {sum, orthonormal_basis(random_block(kSize, 1, random)), 1};
}

TEST(Inertia, PassesJustBelowTheLowestEigenvalueAndNeverAbove) {
  for (int seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const Restricted matrix = bordered_matrix(random);
    const double lowest = eigenpairs(matrix.dense()).values[0];
    InertiaTest test(matrix, plan_elimination(matrix, 1e9).value(), 3);
    EXPECT_NEAR(test.prove(lowest - 1e-5).value_or(-99), lowest - 1e-5, 1e-6);
    for (const double above : {1e-9, 1e-3, 1.0}) EXPECT_LE(test.prove(lowest + above).value_or(-99), lowest);
  }
}

TEST(Lanczos, ItsSafeValueIsSafeAtEveryStepAndClosesIn) {
  for (int seed = 0; seed < 10; ++seed) {
    Random random(seed);
    const Restricted matrix = bordered_matrix(random);
    const double lowest = eigenpairs(matrix.dense()).values[0];
    Lanczos lanczos(matrix, random);
    for (int look = 0; look < 40; ++look) {
      lanczos.advance(1 + look);
      EXPECT_LE(lanczos.safe_lowest(), lowest);
    }
    EXPECT_GT(lanczos.safe_lowest(), lowest - 0.05);
  }
}

/// The SDP value of an odd cycle is n (1 + cos(pi / n)) / 2.
double cycles_relaxation(int length, int copies) {
  return copies * length * (length % 2 == 0 ? 1 : (1 + std::cos(std::numbers::pi / length)) / 2);
}

TEST(Bound, HoldsOnCyclesAndDisjointCopies) {
  for (const auto& [length, copies] : {std::pair{3, 1}, {5, 1}, {8, 1}, {5, 7}, {7, 40}, {6, 50}, {101, 1}}) {
    for (const Method method : {Method::automatic, Method::dual, Method::lowrank, Method::spectral}) {
      const Problem problem = test::max_cut_problem(test::cycles(length, copies));
      const Result result = solve(problem, {.method = method, .rounding = Rounding::none});
      const double exact = cycles_relaxation(length, copies);
      EXPECT_GE(result.bound, exact) << length << " x " << copies;
      EXPECT_LE(result.bound, exact * 1.001) << length << " x " << copies;
      EXPECT_EQ(solve(problem, {.method = method}).objective, copies * (length - length % 2));
    }
  }
}

TEST(Bound, HoldsByEachKindOfCertificate) {
  const SparseMatrix weights = test::cycles(5, 600);
  const Result sparse = solve(test::max_cut_problem(weights), {.rounding = Rounding::none});
  Problem hidden = Problem::spins(3000);
  hidden.maximize(
      Operator{[&](const Matrix& block) -> Matrix { return weights * block / -4; }, Vector::Zero(3000), 0.7} +
      Constant{1500});
  const Result random = solve(hidden, {.local_search = false});
  EXPECT_EQ(sparse.certificate, Certificate::inertia);
  EXPECT_EQ(random.certificate, Certificate::randomized);
  for (const double bound : {sparse.bound, random.bound}) {
    EXPECT_GE(bound, cycles_relaxation(5, 600));
    EXPECT_LE(bound, cycles_relaxation(5, 600) * 1.001);
  }
}

TEST(Bound, HoldsWheneverTheRunIsStopped) {
  Random random(3);
  const Problem problem = test::max_cut_problem(test::random_symmetric(150, random).sparseView(1, 1.2));
  const double optimum = solve(problem, {.tolerance = 1e-7}).relaxation;
  const std::atomic<bool> raised = true;
  for (const Method method : {Method::automatic, Method::dual}) {
    const std::vector<std::pair<Options, Status>> stops = {
        {{.method = method, .time_limit = 1e-9}, Status::time_limit},
        {{.method = method, .max_iterations = 3}, Status::iteration_limit},
        {{.method = method, .interrupt = &raised}, Status::interrupted},
        {{.method = method, .progress = [](const Progress& progress) { return progress.iterations < 7; }},
         Status::interrupted}};
    for (const auto& [options, status] : stops) {
      const Result result = solve(problem, options);
      EXPECT_EQ(result.status, status);
      EXPECT_GE(result.bound, optimum);
      EXPECT_NEAR(problem.evaluate(result.x), result.objective, 1e-9);
      EXPECT_LE(result.iterations, 7);
    }
  }
}

}  // namespace
}  // namespace sdcut::detail
