#include "problem/tolerance.hpp"

#include <gtest/gtest.h>

#include "problem/values.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

TEST(Tolerance, AdmitsJustWhatHoldsWithinIt) {
  constexpr int kSize = 8;
  int whole = 0;
  for (int seed = 0; seed < 400; ++seed) {
    Random random(seed);
    const double unit = std::array{1 / 3.0, 0.01, 0.7, 1000 / 7.0}.at(seed % 4);
    const double noise = std::array{0.0, 1e-12, 1e-7, 4e-7, 1e-2}.at(seed / 4 % 5);
    const double tolerance = seed % 7 == 0 ? 0.03 : 1e-6;
    const Vector weights = unit * (4 + test::random_integers(kSize, random).array()) +
                           noise * test::random_matrix(kSize, 1, random).array();
    const Constraint constraint{Linear{weights} + Constant{0.1}, static_cast<Relation>(seed % 3),
                                0.1 + unit * (8 + random.below(9))};
    const bool bits = seed % 11 > 2;
    const Problem widened =
        with_tolerance((bits ? Problem::bits(kSize) : Problem::spins(kSize)).require(constraint), tolerance);
    whole += static_cast<int>(widened.statement().constraints[0].expression.terms.size() == 1);
    const double slack = tolerance * std::min(weights.lpNorm<1>(), 1.0);
    for (int code = 0; code < 1 << kSize; ++code) {
      const Vector x = Vector::NullaryExpr(kSize, [&](Index i) {
        return (code >> i & 1) != 0 ? 1.0 : bits ? 0.0 : -1.0;
      });
      const double excess = weights.dot(x) + 0.1 - constraint.value;
      const double breach = constraint.relation == Relation::equal     ? std::abs(excess)
                            : constraint.relation == Relation::at_most ? excess
                                                                       : -excess;
      if (std::abs(breach - slack) < 1e-10) continue;
      ASSERT_EQ(is_feasible(widened.statement(), x), breach < slack) << seed << " " << code;
    }
  }
  EXPECT_GT(whole, 160);
}

TEST(Tolerance, TwelveDigitsOfAThirdAreAThirdAndWholeRowsStayExact) {
  for (const int n : {6, 24}) {
    Problem problem = Problem::bits(n).maximize(Linear{Vector::LinSpaced(n, 1, n)});
    const Problem thirds = Problem(problem).require(Linear{Vector::Constant(n, 0.333333333333)} == 1);
    EXPECT_EQ(solve(thirds, {.exact = true}).objective, 3 * n - 3);
    EXPECT_EQ(solve(thirds, {.exact = true, .feasibility_tolerance = 0}).status, Status::infeasible);
    problem.require(Linear{Vector::Constant(n, 1e7)} <= 2e7 - 1);
    EXPECT_EQ(solve(problem, {.exact = true, .feasibility_tolerance = 0.9}).objective, n);
  }
}

}  // namespace
}  // namespace sdcut::detail
