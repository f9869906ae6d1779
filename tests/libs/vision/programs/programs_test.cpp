// The two steps that fix regions before the solver sees them, against brute force.
#include <gtest/gtest.h>

#include "numeric/blocks.hpp"
#include "vision/programs/narrowing.hpp"
#include "vision/programs/potts.hpp"

namespace sdcut::app {
namespace {

std::vector<Entry> random_ties(int count, double strength, detail::Random& random) {
  std::vector<Entry> ties;
  for (int i = 0; i < count; ++i) {
    for (const int step : {1, 3}) ties.push_back({i, (i + step) % count, strength * random.uniform()});
  }
  return ties;
}

TEST(Narrowing, FixesOnlyWhatTheBestLabellingHas) {
  constexpr int kRegions = 12;
  const Settings settings;
  double fixed = 0;
  for (int seed = 0; seed < 60; ++seed) {
    detail::Random random(seed);
    Labeling labeling;
    labeling.preferences = 4 * detail::random_block(kRegions, 1, random);
    labeling.fixed = Vector::Unit(kRegions, 0) * (seed % 3 - 1);
    labeling.ties = random_ties(kRegions, 1, random);
    labeling.shared = {detail::random_block(kRegions, 2, random),
                       Vector::Constant(2, -0.03 * (1 + seed % 8))};
    double least = INFINITY;
    Vector best;
    for (int code = 0; code < 1 << kRegions; ++code) {
      const Vector x = Vector::NullaryExpr(kRegions, [&](Index i) { return 2.0 * (code >> i & 1) - 1; });
      double cost = -labeling.preferences.dot(x) / 2 +
                    labeling.shared.weights.dot((labeling.shared.vectors.transpose() * x).cwiseAbs2());
      for (const auto& [a, b, weight] : labeling.ties) cost += x[a] != x[b] ? weight : 0;
      if (labeling.fixed.dot(x) >= 0 && cost < least) std::tie(least, best) = std::pair(cost, x);
    }
    narrow(labeling, Job(settings), {});
    EXPECT_EQ(labeling.fixed.dot(best), labeling.fixed.lpNorm<1>()) << seed;
    fixed += labeling.fixed.lpNorm<1>();
  }
  EXPECT_GT(fixed, 60 * 4);
}

TEST(Potts, RulesOutNoLabelOfTheBestLabelling) {
  constexpr int kRegions = 7;
  constexpr int kLabels = 4;
  Index variables = 0;
  const Settings settings{.observe = [&](const Problem& problem) { variables += problem.size(); }};
  for (int seed = 0; seed < 40; ++seed) {
    detail::Random random(seed);
    Matrix costs = 3 * detail::random_block(kRegions, kLabels, random);
    costs.colwise() -= Vector(costs.rowwise().minCoeff());
    const std::vector<Entry> ties = random_ties(kRegions, 0.4 * (1 + seed % 5), random);
    const auto cost_of = [&](const std::vector<int>& labels) {
      double cost = 0;
      for (int i = 0; i < kRegions; ++i) cost += costs(i, labels[i] - 1);
      for (const auto& [a, b, weight] : ties) cost += labels[a] != labels[b] ? weight : 0;
      return cost;
    };
    std::vector<int> labels(kRegions);
    double least = INFINITY;
    for (int code = 0; code < 1 << 2 * kRegions; ++code) {
      for (int i = 0; i < kRegions; ++i) labels[i] = 1 + (code >> 2 * i & 3);
      if (labels[0] == 2) least = std::min(least, cost_of(labels));
    }
    labels = {2, 0, 0, 0, 0, 0, 0};
    const Summary summary = solve_potts(costs, ties, labels, Job(settings), {.exact = true});
    EXPECT_EQ(summary.status, Status::optimal);
    EXPECT_NEAR(summary.objective, least, 1e-9) << seed;
    EXPECT_NEAR(cost_of(labels), least, 1e-9) << seed;
  }
  EXPECT_LT(variables, 40 * 20);  // Of the 24 in each program, some were ruled out.
}

}  // namespace
}  // namespace sdcut::app
