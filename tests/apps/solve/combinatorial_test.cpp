#include <gtest/gtest.h>

#include <sdcut/combinatorial.hpp>

#include "apps/grid.hpp"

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

}  // namespace
}  // namespace sdcut::app
