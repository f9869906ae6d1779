#include "presolve/presolve.hpp"

#include <gtest/gtest.h>

#include "program/enumerate.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

const Stop kUnstopped = [] { return false; };

double optimum_of(const Program& program) {
  double best = kInfinity;
  for (int code = 0; code < 1 << program.size(); ++code)
    best = std::min(best, program.value(Vector::NullaryExpr(
                              program.size(), [&](Index i) { return 2.0 * (code >> i & 1) - 1; })));
  return best;
}

TEST(Presolve, KeepsAnOptimumAndBoundsIt) {
  int removed = 0;
  for (int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Matrix pairs = (test::random_matrix(14, 14, random).array() > 0.6)
                       .select(4 * test::random_matrix(14, 14, random), 0);
    Vector fields = (seed % 3) * 3 * test::random_matrix(14, 1, random);
    if (seed % 5 == 0) pairs = -pairs.cwiseAbs();
    if (seed % 2 == 0)
      std::tie(pairs, fields) = std::pair(Matrix(pairs.array().round()), Vector(fields.array().round()));
    const Program program =
        *write_out(Problem::spins(14).minimize(Dense{pairs} + Linear{fields}).statement(), 1e6);
    const Presolved presolved = presolve(program, seed % 4 < 2 ? Ties::keep : Ties::remove, kUnstopped);
    const double optimum = optimum_of(program);
    EXPECT_NEAR(optimum_of(presolved.program), optimum, presolved.loss);
    EXPECT_LE(presolved.bound, optimum);
    const Vector spins = test::random_matrix(presolved.program.size(), 1, random).cwiseSign();
    EXPECT_NEAR(program.value(presolved.substitution.expand(spins)), presolved.program.value(spins),
                program.error);
    EXPECT_TRUE(seed % 5 != 0 || presolved.program.size() == 0);
    removed += 14 - presolved.program.size();
  }
  EXPECT_GT(removed, 14 * 45);
}

TEST(CutNetwork, ItsCutMeetsItsFlowAsTheFieldsChange) {
  Random random(1);
  std::vector<Entry> edges;
  for (int i = 0; i < 2500; ++i) {
    for (const int j : {i + 1, i + 50, i + 51}) {
      if (j < 2500) edges.push_back({i, j, random.uniform()});
    }
  }
  CutNetwork network(2500, edges);
  Vector fields = Vector::Zero(2500);
  for (int round = 0; round < 6; ++round) {
    fields += 2 * test::random_matrix(2500, 1, random);
    ASSERT_TRUE(network.solve(fields, kUnstopped));
    const Vector spins = network.spins();
    double value = fields.dot(spins);
    for (const auto& [i, j, weight] : edges) value += weight * std::abs(spins[i] - spins[j]);
    EXPECT_NEAR(value, static_cast<double>(network.bound()), 1e-9);
  }
}

TEST(Presolve, ASubmodularProblemIsOptimalWithoutAStep) {
  Random random(2);
  const Problem problem = Problem::bits(3000).minimize(
      Sparse{-test::cycles(30, 100)} + Linear{2 + 2 * test::random_matrix(3000, 1, random).array()});
  const Result result = solve(problem);
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_EQ(result.certificate, Certificate::flow);
  EXPECT_EQ(result.iterations, 0);
  EXPECT_GE(
      solve(problem, {.method = Method::lowrank, .start = {result.factor, result.multipliers}}).objective,
      result.objective);
}

TEST(Presolve, AReducedRelaxationKeepsTheShapesOfTheWhole) {
  Random random(3);
  Matrix pairs = Matrix::Zero(60, 60);
  pairs.topLeftCorner(40, 40) = test::random_matrix(40, 40, random);
  for (int leaf = 40; leaf < 60; ++leaf) pairs(leaf, leaf - 40) = 1;
  const Problem problem = Problem::spins(60).maximize(Dense{pairs});
  const Result result = solve(problem);
  ASSERT_EQ(result.factor.rows(), 60);
  EXPECT_NEAR(result.factor.cwiseProduct(pairs * result.factor).sum(), result.relaxation, 1e-6);
  for (const Method method : {Method::automatic, Method::dual})
    EXPECT_NEAR(
        solve(problem, {.method = method, .start = {result.factor, result.multipliers, result.x}}).bound,
        result.bound, 2e-3 * result.bound);
}

}  // namespace
}  // namespace sdcut::detail
