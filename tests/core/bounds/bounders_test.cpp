#include <gtest/gtest.h>

#include "hard_programs.hpp"

namespace sdcut::detail {
namespace {

enum class Kind { dense_sdp, cycles, lagrangian, low_rank };

// The cutoff is past the optimum, so a wrong cut or multiplier would carry the bound past it too.
TEST(Bounders, NoneEverPassesTheOptimumAndEachComesClose) {
  const std::vector<std::pair<Shape, Kind>> trials = {{Shape::free, Kind::dense_sdp},
                                                      {Shape::cardinality, Kind::dense_sdp},
                                                      {Shape::knapsack, Kind::dense_sdp},
                                                      {Shape::quadratic, Kind::dense_sdp},
                                                      {Shape::one_hot, Kind::dense_sdp},
                                                      {Shape::sparse, Kind::cycles},
                                                      {Shape::attractive_range, Kind::lagrangian},
                                                      {Shape::attractive_labels, Kind::lagrangian},
                                                      {Shape::free, Kind::low_rank}};
  for (const auto& [shape, bounder] : trials) {
    double shortfall = 0;
    for (int seed = 0; seed < 8; ++seed) {
      SCOPED_TRACE(testing::Message()
                   << static_cast<int>(shape) << " " << static_cast<int>(bounder) << " " << seed);
      Case made(shape, seed);
      made.evaluator.bounders = {std::array{dense_sdp_bounder(made.program), cycle_bounder(),
                                            lagrangian_bounder(), low_rank_bounder(made.problem)}
                                     .at(static_cast<int>(bounder))};
      const double optimum = std::min(made.best[0], made.best[1]);
      NodeResult outcome;
      while (outcome.literal == 0)
        outcome = made.evaluator.evaluate(outcome.node, {optimum + 2, optimum + 1, 0}, kNever);
      EXPECT_LE(outcome.node.bound, optimum);
      shortfall += (optimum - outcome.node.bound) / made.program.l1_norm() / 8;
      for (const int side : {0, 1}) {
        Node child{.literals = {side == 1 ? 18 : -18}, .warm_start = outcome.node.warm_start};
        const double own = made.best.at(side);
        EXPECT_LE(made.evaluator.evaluate(child, {own + 2, own + 1, 0}, kNever).node.bound, own);
      }
    }
    // Multipliers reach only the linear relaxation.
    EXPECT_LT(shortfall, bounder == Kind::lagrangian ? 0.3 : 0.1) << static_cast<int>(shape);
  }
}

}  // namespace
}  // namespace sdcut::detail
