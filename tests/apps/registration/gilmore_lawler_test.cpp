#include <gtest/gtest.h>

#include "numeric/blocks.hpp"
#include "registration/sets/matching_program.hpp"

namespace sdcut::app {
namespace {

Matrix distances_within(const detail::Block& points) {
  return Matrix::NullaryExpr(points.rows(), points.rows(),
                             [&](Index i, Index j) { return (points.row(i) - points.row(j)).norm(); });
}

/// The most that any matching earns, by the program's own definition. -1 leaves a source unmatched.
double best_value(const MatchingProgram& program, std::vector<Index>& targets) {
  const auto next = std::ssize(targets);
  if (next == program.source_distances.rows()) {
    double value = 0;
    for (Index i = 0; i < next; ++i) {
      if (targets[i] < 0) continue;
      if (program.attraction.size() > 0)
        value += program.attraction_weight() * program.attraction(i, targets[i]);
      for (Index k = 0; k < next; ++k) {
        if (targets[k] < 0) continue;
        const double difference =
            (program.source_distances(i, k) - program.target_distances(targets[i], targets[k])) /
            program.width;
        value += std::exp(-difference * difference) - program.threshold;
      }
    }
    return value;
  }
  double best = -std::numeric_limits<double>::infinity();
  for (Index j = program.threshold > 0 ? -1 : 0; j < program.target_distances.rows(); ++j) {
    if (j >= 0 && std::find(targets.begin(), targets.end(), j) != targets.end()) continue;
    targets.push_back(j);
    best = std::max(best, best_value(program, targets));
    targets.pop_back();
  }
  return best;
}

TEST(GilmoreLawler, NoMatchingPassesTheBoundAndAnExactCopyMeetsIt) {
  for (int seed = 0; seed < 120; ++seed) {
    detail::Random random(seed);
    const double noise = std::array{0.0, 0.02, 0.1, 1.0}.at(seed % 4);
    const detail::Block target = detail::random_block(6, 2, random);
    const detail::Block source = target.topRows(4) + noise * detail::random_block(4, 2, random);
    MatchingProgram program{distances_within(source), distances_within(target),
                            std::array{0.05, 0.3, 1.5}.at(seed % 3),
                            std::array{0.0, 0.0, 0.3, 0.6, 0.9}.at(seed % 5)};
    if (seed % 7 == 0) program.attraction = detail::random_block(4, 6, random).cwiseAbs();
    std::vector<Index> targets;
    const double best = best_value(program, targets);
    const double bound = program.guess([] { return false; }).value().bound;
    EXPECT_GE(bound, best) << seed;
    EXPECT_GE(program.perfect_value(), best) << seed;
    EXPECT_TRUE(noise > 0 || seed % 7 == 0 || program.threshold > 0.7 || bound < best + 1e-6) << seed;
  }
}

}  // namespace
}  // namespace sdcut::app
