#include "branch/search.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <numbers>

#include "hard_programs.hpp"

namespace sdcut::detail {
namespace {

TEST(Search, FindsAndProvesTheOptimumWithoutAStart) {
  int branched = 0;
  for (int shape = 0; shape <= static_cast<int>(Shape::attractive_labels); ++shape) {
    for (int seed = 0; seed < 6; ++seed) {
      SCOPED_TRACE(testing::Message() << shape << " " << seed);
      Case made(static_cast<Shape>(shape), seed);
      if (seed % 2 == 1) made.evaluator.bounders = {low_rank_bounder(made.problem)};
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

TEST(Search, EndsAtAGapOrANodeLimitWithATrueBound) {
  const Problem problem = spin_glass(90, 3);
  const double optimum = solve(problem, {.exact = true}).objective;
  const Result near = solve(problem, {.exact = true, .gap = 0.03});
  const Result close = solve(problem, {.exact = true, .absolute_gap = 12});
  const Result few = solve(problem, {.exact = true, .node_limit = 1});
  EXPECT_TRUE(near.status == Status::gap_limit && near.gap <= 0.03 && near.bound <= optimum);
  EXPECT_TRUE(close.status == Status::gap_limit && close.objective - close.bound <= 12 &&
              close.bound <= optimum);
  EXPECT_TRUE(few.status == Status::node_limit && few.nodes == 1 && few.bound <= optimum);
}

// The fine is 1e8, and the costs that tell the answers apart are below 1.
TEST(Search, ExactMeansTheOptimumUnderALargeFine) {
  constexpr int kSize = 18;
  for (int seed = 0; seed < 2; ++seed) {
    Random random(seed);
    Matrix costs = random_matrix(kSize, kSize, random);
    if (seed % 2 == 0) costs = (100 * costs).array().round() / 100;
    const Problem fined =
        Problem::bits(kSize).minimize(Dense{costs.array() + 1e6} + Linear{Vector::Constant(kSize, -2e7)});
    const Result result = solve(fined, {.annealing = 0, .exact = true});
    const auto [without, with] = optima(fined);
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_NEAR(result.objective, std::min(without, with), 2e-3);
  }
}

TEST(Search, ProvesRealCostsAsWholeOnes) {
  for (int seed = 0; seed < 4; ++seed) {
    Random random(seed);
    const Matrix whole = (1000 * random_matrix(50, 50, random)).array().round();
    const Result real = solve(Problem::spins(50).minimize(Dense{whole / std::numbers::pi}),
                              {.draws = 0, .annealing = 0, .exact = true});
    EXPECT_EQ(real.status, Status::optimal);
    EXPECT_NEAR(real.objective * std::numbers::pi,
                solve(Problem::spins(50).minimize(Dense{whole}), {.exact = true}).objective, 1e-6);
    EXPECT_LT(real.gap, 1e-10);
  }
}

TEST(Search, KeepsItsAnswerIfMemoryRunsOut) {
  const Problem problem = spin_glass(150, 1);
  const auto exhaust = [](const Progress& progress) {
    return progress.nodes < 2 ? true : throw std::bad_alloc();
  };
  const Result result = solve(problem, {.progress = exhaust, .exact = true});
  EXPECT_EQ(result.status, Status::memory_limit);
  EXPECT_EQ(result.objective, problem.evaluate(result.x));
  EXPECT_GT(result.bound, solve(problem).bound);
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

TEST(Search, AnnealsBesideTheLastNodeThatItMayTake) {
  constexpr int kSize = 1400;
  Matrix ring = Matrix::Zero(kSize, kSize);
  for (int i = 0; i < kSize; ++i) ring(i, (i + 1) % kSize) = 1;
  const Problem problem = Problem::spins(kSize).minimize(Sparse{ring.sparseView()});
  const Program program = write_out(problem.statement(), 1e6).value();
  const auto answers_judged = [&](bool improve) {
    std::atomic<int> count = 0;
    const NodeEvaluator evaluator(problem, &program, 0, [&](const Vector& spins) {
      ++count;
      return program.value(spins);
    });
    Search(evaluator, {.step = 1}, {}, {}, 0, {.improve = improve, .nodes = 1}).run(1, kNever, [] {});
    return count.load();
  };
  EXPECT_GT(answers_judged(true), answers_judged(false));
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
