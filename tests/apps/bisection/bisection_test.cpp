#include <gtest/gtest.h>

#include <bit>
#include <sdcut/bisection.hpp>

#include "apps/grid.hpp"
#include "bisection/routing.hpp"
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

TEST(Bisection, FindsAnAllowedSplitOfLumpyWeightsWheneverThereIsOne) {
  for (int seed = 0; seed < 600; ++seed) {
    test::Random random(seed);
    const int n = 3 + seed % 7;
    Graph graph{test::random_symmetric(n, random).cwiseAbs().sparseView(1, 0.8)};
    graph.vertex_weights = test::random_integers(n, random).array().square() + 1;
    BisectOptions options;
    options.sizes = {1.0 + seed % 3, 1.0 + seed % 4};
    options.imbalance = 0.03 * (1 + seed % 5);
    const double total = graph.vertex_weights.sum();
    const double room = (1 + options.imbalance) * total / (options.sizes[0] + options.sizes[1]) + 1e-13;
    const SparseMatrix cuts = laplacian(graph.weights);
    double best = INFINITY;
    for (int code = 0; code < 1 << n; ++code) {
      const Vector x = Vector::NullaryExpr(n, [&](Index i) { return 1.0 * (code >> i & 1); });
      const double ones = x.dot(graph.vertex_weights);
      if (total - ones <= room * options.sizes[0] && ones <= room * options.sizes[1])
        best = std::min(best, x.dot(cuts * x));
    }
    const Bisection result = bisect(graph, options);
    ASSERT_EQ(result.balanced, std::isfinite(best)) << seed;
    if (!result.balanced) continue;
    EXPECT_NEAR(result.summary.objective, best, 1e-9) << seed;
  }
}

TEST(Bisection, PutsAVertexThatOutweighsTheRestOnTheSideThatItFits) {
  Graph graph = grid(10, 5);
  graph.vertex_weights = Vector::Ones(50);
  graph.vertex_weights[0] = 101;
  BisectOptions options;
  options.sizes = {1, 2};
  EXPECT_EQ(bisect(graph, options).weights, (std::array<double, 2>{49, 101}));
}

/// Each vertex becomes a clique of twins, and each edge joins two cliques wholly.
Graph with_twins(const Graph& graph, int twins, double inner_weight) {
  const Matrix outer = graph.weights;
  const Index n = outer.rows() * twins;
  const Matrix weights = Matrix::NullaryExpr(n, n, [&](Index i, Index j) {
    return i == j ? 0 : i / twins == j / twins ? inner_weight : outer(i / twins, j / twins);
  });
  return {weights.sparseView()};
}

// The best cut of an odd chain passes through a set of twins.
TEST(Bisection, TheFlowBoundHoldsWhereACutPartsTwins) {
  for (const int twins : {2, 3}) {
    for (const double inner_weight : {0.01, 1.0}) {
      for (const double larger_side : {1.0, 2.0}) {
        const Graph graph = with_twins(grid(18 / twins + twins % 2, 1), twins, inner_weight);
        const Index n = graph.weights.rows();
        const auto side = std::lround(static_cast<double>(n) / (1 + larger_side));
        const Balance balance{static_cast<double>(n - 2 * side), static_cast<double>(n - 2 * side)};
        const Level level = Level::of(graph.weights, Vector::Ones(n));
        Routing routing(level, balance, 0);
        routing.advance(1e7, INFINITY, [] { return false; });
        BisectOptions options;
        options.sizes = {static_cast<double>(side), static_cast<double>(n - side)};
        options.model = Model::paper;
        options.solver.exact = true;
        const double best = bisect(graph, options).summary.objective;
        EXPECT_EQ(routing.graph().size(), n / twins);
        EXPECT_LE(routing.bound(), best);
        EXPECT_GT(routing.bound(), best / 2);
      }
    }
  }
}

TEST(Bisection, TheFlowBoundHoldsAsUnequalSidesPassFromSourcesToPairs) {
  double mean_share = 0;
  for (int seed = 0; seed < 40; ++seed) {
    test::Random random(seed);
    Graph graph = grid(4 + seed % 3, 2 + seed % 2);
    const Index n = graph.weights.rows();
    graph.weights = graph.weights.cwiseProduct(
        Matrix(test::random_symmetric(static_cast<int>(n), random).cwiseAbs().array() + 0.2));
    const int side = 2 + seed % 2;
    const double difference = static_cast<double>(n) - 2 * side;
    const SparseMatrix cuts = laplacian(graph.weights);
    double best = INFINITY;
    for (unsigned code = 0; code < 1U << n; ++code) {
      if (std::popcount(code) != side) continue;
      const Vector x = Vector::NullaryExpr(n, [&](Index i) { return 1.0 * (code >> i & 1U); });
      best = std::min(best, x.dot(cuts * x));
    }
    const Level level = Level::of(graph.weights, Vector::Ones(n));
    Routing routing(level, {difference, difference}, seed);
    routing.advance(1e7, INFINITY, [] { return false; });
    EXPECT_LE(routing.bound(), best) << seed;
    mean_share += routing.bound() / best / 40;
  }
  EXPECT_GT(mean_share, 0.5);
}

TEST(Bisection, BoundsAMeshWithSeveralUnknownsAtEachNode) {
  const Bisection result = bisect(with_twins(grid(40, 12), 3, 1));
  EXPECT_EQ(result.summary.objective, 12 * 9);
  EXPECT_GT(result.summary.bound, 0.8 * 12 * 9);
}

TEST(Bisection, AnArcWithoutItsReverseIsRounding) {
  Graph graph = grid(30, 30);
  graph.weights.coeffRef(899, 0) = 1e-15;
  const Summary summary = bisect(graph).summary;
  EXPECT_NEAR(summary.objective, 30, 1e-9);
  EXPECT_LE(summary.bound, summary.objective);
  EXPECT_GT(summary.bound, 20);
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
