#include "branch/search.hpp"

#include <gtest/gtest.h>

#include <bit>

#include "problem/values.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

using test::random_matrix;

enum class Shape {
  free,
  sparse,
  cardinality,
  knapsack,
  quadratic,
  one_hot,
  attractive_range,
  attractive_labels
};

/// A program of 18 bits with whole costs.
Problem hard_problem(Shape shape, int seed) {
  constexpr int kSize = 18;
  Random random(seed, static_cast<int>(shape));
  const bool attractive = shape >= Shape::attractive_range;
  Matrix pairs = (20 * random_matrix(kSize, kSize, random)).array().round();
  if (shape == Shape::sparse || attractive)
    pairs = (random_matrix(kSize, kSize, random).array() > 0.5).select(pairs, 0);
  if (attractive) pairs = -pairs.cwiseAbs();
  // Without fields in spins, the relaxations are at their weakest.
  const Vector pull = (pairs.rowwise().sum() + pairs.colwise().sum().transpose()) / -2;
  Problem problem = Problem::bits(kSize);
  problem.minimize(Dense{pairs} +
                   Linear{(pull + (attractive ? 30 : 2) * random_matrix(kSize, 1, random)).array().round()});
  const Vector weights = (9 * random_matrix(kSize, 1, random).array().abs()).ceil();
  if (shape == Shape::cardinality) problem.require(Linear{Vector::Ones(kSize)} == 7);
  if (shape == Shape::knapsack || shape == Shape::attractive_range)
    problem.require(Linear{weights} <= 40).require(Linear{weights} >= 36);
  if (shape == Shape::quadratic)
    problem.require(Dense{(3 * random_matrix(kSize, kSize, random)).array().round()} >= 9);
  for (int group = 0; group < kSize && (shape == Shape::one_hot || shape == Shape::attractive_labels);
       group += 3)
    problem.require(Entries{{{group, group, 1}, {group + 1, group + 1, 1}, {group + 2, group + 2, 1}}} == 1);
  return problem;
}

/// The best value among the x with the given last bit, by trying each.
std::array<double, 2> optima(const Problem& problem) {
  const auto& terms = problem.statement().objective->terms;
  Matrix pairs = std::get<Dense>(terms[0]).matrix;
  pairs.diagonal() += std::get<Linear>(terms[1]).coefficients;
  Vector x = Vector::Zero(problem.size());
  std::array<double, 2> best = {kInfinity, kInfinity};
  double value = 0;
  for (unsigned code = 1;; ++code) {
    double& own = best.at(static_cast<int>(x[x.size() - 1]));
    if (value < own && is_feasible(problem.statement(), x)) own = value;
    if (code == 1U << problem.size()) return best;
    const int i = std::countr_zero(code);
    const double step = 1 - 2 * x[i];
    value += 2 * step * pairs.col(i).dot(x) + pairs(i, i);
    x[i] += step;
  }
}

struct Case {
  Case(Shape shape, int seed)
      : problem(hard_problem(shape, seed)),
        program(*write_out(problem.statement(), 1e6)),
        best(optima(problem)),
        evaluator(problem, &program, 0, [this](const Vector& spins) {
          const Vector x = from_spins(problem.statement(), spins);
          return is_feasible(problem.statement(), x) ? std::optional(problem.evaluate(x)) : std::nullopt;
        }) {}

  Problem problem;
  Program program;
  std::array<double, 2> best;
  NodeEvaluator evaluator;
};

const Stop kNever = [] { return false; };

// The request is past the optimum, so a wrong cut or price would carry the bound past it too.
TEST(Bounders, NoneEverPassesTheOptimumAndEachComesClose) {
  const std::vector<std::pair<Shape, Bounder>> trials = {{Shape::free, Bounder::splitting},
                                                         {Shape::cardinality, Bounder::splitting},
                                                         {Shape::knapsack, Bounder::splitting},
                                                         {Shape::quadratic, Bounder::splitting},
                                                         {Shape::one_hot, Bounder::splitting},
                                                         {Shape::sparse, Bounder::cycles},
                                                         {Shape::attractive_range, Bounder::pricing},
                                                         {Shape::attractive_labels, Bounder::pricing},
                                                         {Shape::free, Bounder::relaxing}};
  for (const auto& [shape, bounder] : trials) {
    double shortfall = 0;
    for (int seed = 0; seed < 8; ++seed) {
      SCOPED_TRACE(testing::Message()
                   << static_cast<int>(shape) << " " << static_cast<int>(bounder) << " " << seed);
      Case made(shape, seed);
      made.evaluator.bounders = {bounder};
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
    // Prices reach only the linear relaxation.
    EXPECT_LT(shortfall, bounder == Bounder::pricing ? 0.3 : 0.1) << static_cast<int>(shape);
  }
}

TEST(Search, FindsAndProvesTheOptimumWithoutAStart) {
  int branched = 0;
  for (int shape = 0; shape <= static_cast<int>(Shape::attractive_labels); ++shape) {
    for (int seed = 0; seed < 6; ++seed) {
      SCOPED_TRACE(testing::Message() << shape << " " << seed);
      Case made(static_cast<Shape>(shape), seed);
      if (seed % 2 == 1) made.evaluator.bounders = {Bounder::relaxing};
      Search search(made.evaluator, {.step = made.program.step}, {}, {}, seed, {.improve = false});
      search.run(kInfinity, kNever, [] {});
      EXPECT_TRUE(search.finished());
      EXPECT_EQ(search.best().value, std::min(made.best[0], made.best[1]));
      EXPECT_EQ(search.bound(), search.best().value);
      branched += static_cast<int>(search.nodes() > 1);
    }
  }
  EXPECT_GE(branched, 24);
}

Problem spin_glass(Index n, int seed) {
  Random random(seed);
  return Problem::spins(n).minimize(Dense{random_matrix(n, n, random).cwiseSign()});
}

TEST(Search, GivesTheSameProofOnAnyNumberOfThreads) {
  const Problem problem = spin_glass(90, 3);
  const Result one = solve(problem, {.threads = 1, .exact = true});
  EXPECT_EQ(one.status, Status::optimal);
  EXPECT_GT(one.nodes, 1);
  for (const int threads : {2, 5}) {
    const Result many = solve(problem, {.threads = threads, .exact = true});
    EXPECT_EQ(many.x, one.x);
    EXPECT_EQ(many.nodes, one.nodes);
  }
}

TEST(Search, AStopLeavesAnAnswerAndATighterBound) {
  const Problem problem = spin_glass(150, 1);
  const Result plain = solve(problem);
  const Result stopped = solve(
      problem, {.progress = [](const Progress& progress) { return progress.nodes < 5; }, .exact = true});
  EXPECT_EQ(stopped.status, Status::interrupted);
  EXPECT_LE(stopped.objective, plain.objective);
  EXPECT_GT(stopped.bound, plain.bound);
  EXPECT_LT(stopped.bound, stopped.objective);
}

TEST(Search, StaysNearItsMemoryLimit) {
  const Problem problem = spin_glass(40, 2);
  const Program program = write_out(problem.statement(), 1e6).value();
  // Every answer is judged to be poor, so no bound closes a node, and the tree is as wide as can be.
  const NodeEvaluator evaluator(problem, &program, 0, [](const Vector& /*spins*/) { return 0.0; });
  const auto peak = [&](std::size_t limit) {
    Search search(evaluator, {.step = 1}, {}, {}, 0, {.bytes = limit, .improve = false});
    while (search.nodes() < 3000 && !search.finished()) search.run(1e7, kNever, [] {});
    EXPECT_FALSE(search.finished());
    return search.peak_bytes();
  };
  constexpr std::size_t kLimit = 2 << 20;
  const std::size_t limited = peak(kLimit);
  EXPECT_GT(limited, kLimit);
  EXPECT_LT(limited, kLimit * 3 / 2);
  EXPECT_GT(peak(1 << 30), 4 * kLimit);
}

TEST(Search, ProvesMatchingsAndFindsColourings) {
  Random random(5);
  Problem matching = Problem::matching(6, 6);
  matching.minimize(Kronecker{{test::random_symmetric(6, random)}, {test::random_symmetric(6, random)}});
  std::vector<int> order = {0, 1, 2, 3, 4, 5};
  double best = kInfinity;
  do {
    Vector x = Vector::Zero(36);
    for (int i = 0; i < 6; ++i) x[6 * i + order[i]] = 1;
    best = std::min(best, matching.evaluate(x));
  } while (std::next_permutation(order.begin(), order.end()));
  const Result result = solve(matching, {.exact = true});
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_DOUBLE_EQ(result.objective, best);

  // A wheel with an odd rim needs four colours.
  for (const int colours : {3, 4}) {
    constexpr int kRim = 21;
    Problem colouring = Problem::bits(Index{kRim + 1} * colours);
    for (int v = 0; v <= kRim; ++v) {
      Entries once;
      for (int c = 0; c < colours; ++c) {
        const int own = v * colours + c;
        once.entries.push_back({own, own, 1});
        for (const int other : {(v + 1) % kRim * colours + c, kRim * colours + c}) {
          if (v < kRim) colouring.require(Entries{{{own, own, 1}, {other, other, 1}}} <= 1);
        }
      }
      colouring.require(once == 1);
    }
    EXPECT_EQ(solve(colouring, {.exact = colours == 3}).status,
              colours == 3 ? Status::infeasible : Status::optimal);
  }
}

}  // namespace
}  // namespace sdcut::detail
