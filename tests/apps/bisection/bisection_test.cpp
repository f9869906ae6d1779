#include <gtest/gtest.h>

#include <sdcut/bisection.hpp>

#include "apps/grid.hpp"
#include "small_problems.hpp"

namespace sdcut::app {
namespace {

TEST(Bisection, CutsAGridStraightAcross) {
  const Bisection result = bisect(grid(40, 21));
  EXPECT_EQ(result.summary.objective, 21);
  EXPECT_EQ(result.weights[0], 420);
  EXPECT_GT(result.summary.bound, 1);
}

TEST(Bisection, HonoursSizesAndImbalance) {
  BisectOptions options;
  options.sizes = {1, 3};
  EXPECT_EQ(bisect(grid(20, 6), options).weights[0], 30);
  options.sizes = {3, 1};
  EXPECT_EQ(bisect(grid(20, 6), options).weights[0], 90);
  options.sizes = {1, 1};
  EXPECT_EQ(bisect(grid(21, 6), options).summary.objective, 7);
  options.imbalance = 0.05;
  EXPECT_EQ(bisect(grid(21, 6), options).summary.objective, 6);
}

TEST(Bisection, WeightedGraphsAgreeWithBruteForce) {
  for (int seed = 0; seed < 60; ++seed) {
    test::Random random(seed);
    const int n = 2 + seed % 11;
    Graph graph{test::random_symmetric(n, random).cwiseAbs().sparseView(1, 0.8)};
    graph.vertex_weights =
        seed % 2 == 0 ? Vector(Vector::Ones(n)) : Vector(test::random_integers(n, random).array().abs() + 1);
    const SparseMatrix cuts = laplacian(graph.weights) / 4;
    std::pair<double, double> best = {1e9, 0};
    for (int code = 0; code < 1 << n; ++code) {
      const Vector x = Vector::NullaryExpr(n, [&](Index i) { return 2.0 * (code >> i & 1) - 1; });
      best = std::min(best, {std::abs(x.dot(graph.vertex_weights)), x.dot(cuts * x)});
    }
    const Bisection result = bisect(graph);
    EXPECT_EQ(std::abs(result.weights[0] - result.weights[1]), best.first) << seed;
    EXPECT_NEAR(result.summary.objective, best.second, 1e-9) << seed;
    EXPECT_LE(result.summary.bound, best.second + 1e-12) << seed;
  }
}

TEST(Bisection, DisconnectedAndEmptyGraphs) {
  EXPECT_EQ(bisect(Graph{test::cycles(9, 6)}).summary.objective, 0);
  EXPECT_EQ(bisect(Graph{test::cycles(10, 5)}).summary.objective, 2);
  const Bisection empty = bisect(Graph{SparseMatrix(7, 7)});
  EXPECT_EQ(empty.summary.status, Status::optimal);
  EXPECT_EQ(empty.weights[0] * empty.weights[1], 12);
}

TEST(Bisection, FollowsShapesOfUnequalDensity) {
  test::Random random(1);
  Points points = 0.05 * test::random_matrix(400, 2, random);
  for (int i = 0; i < 400; ++i)
    points.row(i) += (i < 200 ? 0.3 : 1) * Eigen::RowVector2d(std::cos(i), std::sin(i));
  for (const Method method : {Method::automatic, Method::spectral}) {
    BisectOptions options;
    options.solver.method = method;
    const std::vector<int> labels = bisect(points, options).labels;
    EXPECT_EQ(std::count(labels.begin(), labels.begin() + 200, labels[0]), 200);
  }
}

}  // namespace
}  // namespace sdcut::app
