#include <gtest/gtest.h>

#include <sdcut/combinatorial.hpp>

#include "apps/grid.hpp"
#include "small_problems.hpp"

namespace sdcut::app {
namespace {

TEST(Combinatorial, MaxCutAndQubo) {
  const Result cut = max_cut(grid(9, 7));
  EXPECT_EQ(cut.objective, 9 * 6 + 8 * 7);
  EXPECT_EQ(cut.status, Status::optimal);
  const Result qubo = solve_qubo(symmetric_weights({{0, 0, -3}, {1, 1, -2}, {0, 1, 2}, {1, 2, -1}}, 3));
  EXPECT_EQ(qubo.x, Eigen::Vector3d(0, 1, 1));
  EXPECT_EQ(qubo.objective, -4);
}

constexpr double kNever = std::numeric_limits<double>::infinity();

/// Seven nodes of one to five labels. Every third has forbidden labels and pairs, and every second whole
/// costs.
MarkovField random_field(int seed) {
  test::Random random(seed);
  const auto costs = [&](Index rows, Index columns) -> Matrix {
    Matrix drawn = 5 * test::random_matrix(rows, columns, random);
    if (seed % 2 == 0) drawn = drawn.array().round();
    return (test::random_matrix(rows, columns, random).array() > (seed % 3 == 0 ? 0.75 : 2))
        .select(kNever, drawn);
  };
  MarkovField field{.unary = {}, .constant = 3};
  for (int node = 0; node < 7; ++node) field.unary.emplace_back(costs(1 + random.below(5), 1));
  for (int k = 0; k < 14; ++k) {
    const int first = random.below(7);
    const int second = (first + 1 + random.below(6)) % 7;
    field.edges.push_back({first, second, k, 1.0 + k % 2});
    field.tables.push_back(costs(field.unary[first].size(), field.unary[second].size()));
  }
  return field;
}

double energy_of(const MarkovField& field, const std::vector<int>& labels) {
  double sum = field.constant;
  for (std::size_t node = 0; node < labels.size(); ++node) sum += field.unary[node][labels[node]];
  for (const auto& edge : field.edges)
    sum += edge.weight * field.tables[edge.table](labels[edge.first], labels[edge.second]);
  return sum;
}

double least_energy(const MarkovField& field, std::vector<int> labels = {}) {
  if (labels.size() == field.unary.size()) return energy_of(field, labels);
  double least = kNever;
  for (labels.push_back(0); labels.back() < field.unary[labels.size() - 1].size(); ++labels.back())
    least = std::min(least, least_energy(field, labels));
  return least;
}

TEST(Fields, AgreeWithBruteForce) {
  std::set<Status> seen;
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const MarkovField field = random_field(seed);
    const double least = least_energy(field);
    EXPECT_LE(solve_field(field).bound, least);
    const FieldLabelling found = solve_field(field, {.solver = {.exact = true}});
    seen.insert(found.status);
    ASSERT_EQ(found.status, least == kNever ? Status::infeasible : Status::optimal);
    if (least == kNever) continue;
    EXPECT_NEAR(energy_of(field, found.labels), least, 1e-9);
    EXPECT_NEAR(found.objective, least, 1e-9);
    EXPECT_LE(found.bound, least + 1e-13);
  }
  EXPECT_EQ(seen.size(), 2);
}

TEST(Fields, TheBoundDoesNotDependOnHowTheTablesAreShifted) {
  test::Random random(1);
  MarkovField field;
  for (int node = 0; node < 30; ++node) field.unary.push_back(test::random_integers(4, random));
  for (int k = 0; k < 150; ++k) {
    field.edges.push_back({k % 30, (k % 30 + 1 + k / 30) % 30, k});
    field.tables.emplace_back(test::random_integers(16, random).reshaped(4, 4));
  }
  const FieldLabelling plain = solve_field(field);
  for (const auto& edge : field.edges) {
    const Vector shift = 100 * test::random_integers(4, random);
    field.tables[edge.table].colwise() += shift;
    field.unary[edge.first] -= shift;
  }
  EXPECT_NE(plain.status, Status::optimal);
  EXPECT_NEAR(solve_field(field).bound, plain.bound, 1e-6);
}

TEST(GraphMatching, AgreesWithBruteForceWhicheverGraphIsLarger) {
  for (const auto& [sources, targets] : {std::pair(6, 6), std::pair(4, 7), std::pair(7, 4)}) {
    test::Random random(sources);
    const Index size = Index{sources} * targets;
    const Matrix affinity = test::random_matrix(size, size, random).cwiseMax(0.5).array() - 0.5;
    const auto value = [&, n = sources, m = targets](const std::vector<int>& partners) {
      Vector x = Vector::Zero(size);
      for (int i = 0; i < n; ++i) {
        if (partners[i] >= 0 && partners[i] < m) x[partners[i] * n + i] = 1;
      }
      return x.dot(affinity * x);
    };
    std::vector<int> order(std::max(sources, targets));
    std::iota(order.begin(), order.end(), 0);
    double best = value(order);
    while (std::next_permutation(order.begin(), order.end())) best = std::max(best, value(order));
    const GraphMatching found =
        match_graphs(affinity.sparseView(), sources, targets, {.solver = {.exact = true}});
    EXPECT_EQ(found.status, Status::optimal);
    EXPECT_NEAR(value(found.targets), best, 1e-9);
  }
}

}  // namespace
}  // namespace sdcut::app
