#include <gtest/gtest.h>

#include "bounds/implied_rows.hpp"
#include "hard_programs.hpp"

namespace sdcut::detail {
namespace {

enum class Kind { dense_sdp, cycles, lagrangian, low_rank, messages };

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
                                                      {Shape::free, Kind::low_rank},
                                                      {Shape::one_hot, Kind::messages},
                                                      {Shape::attractive_labels, Kind::messages}};
  for (const auto& [shape, bounder] : trials) {
    double shortfall = 0;
    for (int seed = 0; seed < 8; ++seed) {
      SCOPED_TRACE(testing::Message()
                   << static_cast<int>(shape) << " " << static_cast<int>(bounder) << " " << seed);
      Case made(shape, seed);
      made.evaluator.bounders = {std::array{dense_sdp_bounder(made.program), cycle_bounder(),
                                            lagrangian_bounder(), low_rank_bounder(made.problem),
                                            message_passing_bounder()}
                                     .at(static_cast<int>(bounder))};
      const double optimum = std::min(made.best[0], made.best[1]);
      NodeResult outcome;
      while (outcome.literal == 0 && outcome.node.literals.empty())
        outcome = made.evaluator.evaluate(outcome.node, {optimum + 2, optimum + 1, 0}, kNever);
      EXPECT_LE(outcome.node.bound, optimum);
      shortfall += (optimum - outcome.node.bound) / made.program.l1_norm() / 8;
      for (const int side : {0, 1}) {
        Node child{.literals = {side == 1 ? 18 : -18}, .warm_start = outcome.node.warm_start};
        const double own = made.best.at(side);
        EXPECT_LE(made.evaluator.evaluate(child, {own + 2, own + 1, 0}, kNever).node.bound, own);
      }
    }
    // Multipliers and messages reach only the linear relaxation.
    EXPECT_LT(shortfall, bounder == Kind::lagrangian || bounder == Kind::messages ? 0.3 : 0.1)
        << static_cast<int>(shape);
  }
}

TEST(Bounders, ReducedCostsFixOnlyWhatEveryAnswerBelowTheCutoffHas) {
  double fixed = 0;
  for (int seed = 0; seed < 12; ++seed) {
    Case made(seed % 2 == 0 ? Shape::knapsack : Shape::free, seed);
    Random random(seed);
    made.program.fields += (30 * random_matrix(made.program.size(), 1, random)).array().round().matrix();
    const auto value = [&](const Vector& spins) { return std::optional(made.program.value(spins)); };
    const Substitution whole = Substitution::fixing(Vector::Zero(made.program.size()));
    const double cutoff = enumerate(made.program, kInfinity, value).value + 5 + 3 * seed;
    const Vector implied =
        dense_sdp_bounder(made.program)->bound({made.program, whole, nullptr, cutoff, 0, 0, kNever}).implied;
    fixed += implied.lpNorm<1>();
    for (int i = 0; i < implied.size(); ++i) {
      if (implied[i] == 0) continue;
      const Substitution other = Substitution::fixing(-implied[i] * Vector::Unit(implied.size(), i));
      const auto judge = [&](const Vector& spins) { return value(other.expand(spins)); };
      EXPECT_FALSE(enumerate(substitute(made.program, other), cutoff - 0.5, judge).found())
          << seed << " " << i;
    }
  }
  EXPECT_GT(fixed, 20);
}

TEST(ImpliedRows, HoldWhereverTheirRowDoesAndOneOfEachKindIsTight) {
  constexpr int kSize = 9;
  std::set<int> tight;
  for (int seed = 0; seed < 60; ++seed) {
    Random random(seed);
    Row row;
    for (int i = 0; i < kSize; ++i)
      row.terms.push_back({i, i, (1 + random.below(9)) * (random.below(3) == 0 ? -1.0 : 1.0)});
    row.high = std::round(row.l1_norm() * (1.2 * random.uniform() - 0.9));
    const ImpliedRows implied(row);
    for (int code = 0; code < 1 << kSize; ++code) {
      const Vector spins = Vector::NullaryExpr(kSize, [&](Index i) { return (code >> i & 1) * 2.0 - 1; });
      for (std::size_t k = 0; k < implied.rows.size() && row.value(spins) <= row.high; ++k) {
        const double slack = implied.rows[k].high - implied.rows[k].value(spins);
        ASSERT_GE(slack, 0) << seed << " " << implied.kinds[k];
        if (slack < 1e-6) tight.insert(std::min(implied.kinds[k], 0));
      }
    }
  }
  EXPECT_EQ(tight, (std::set{-2, -1, 0}));
}

}  // namespace
}  // namespace sdcut::detail
