// Every statement of a result, against brute force, on programs of awkward shapes. SDCUT_CASES sets how many.
#include <gtest/gtest.h>

#include <cstdlib>

#include "small_problems.hpp"

namespace sdcut::test {
namespace {

/// x'Qx + c'x + constant, summed in extended precision and apart from the library.
struct Form {
  [[nodiscard]] long double at(const Vector& x) const {
    long double sum = 0;
    for (Index j = 0; j < x.size(); ++j) {
      if (x[j] == 0) continue;
      sum += linear[j] * x[j];
      for (Index i = 0; i < x.size() && quadratic.size() > 0; ++i) sum += quadratic(i, j) * x[i] * x[j];
    }
    return (squared ? sum * sum : sum) + constant;
  }

  [[nodiscard]] Expression expression(int storage) const {
    if (squared) return Square{linear};
    if (quadratic.size() == 0)
      return constant == 0 ? Expression(Linear{linear}) : Linear{linear} + Constant{constant};
    const Matrix half = (quadratic + quadratic.transpose()) / 2;
    Expression sum = storage == 0   ? Expression(Dense{quadratic})
                     : storage == 1 ? Expression(Sparse{quadratic.sparseView(0, 0)})
                                    : Operator{[half](const Matrix& block) -> Matrix { return half * block; },
                                               half.diagonal(), 1.01 * half.norm()};
    if (!linear.isZero(0)) sum = std::move(sum) + Linear{linear};
    return std::move(sum) + Constant{constant};
  }

  Matrix quadratic;
  Vector linear;
  double constant = 0;
  bool squared = false;
};

struct Limit {
  Form form;
  Relation relation;
  double value;
};

class Awkward {
 public:
  explicit Awkward(int seed)
      : random_(seed, 77), bits(pick(2) == 0), whole(pick(3) > 0), sign(pick(3) == 0 ? -1 : 1) {
    // One in forty is too large for the solver to try every case.
    n = seed % 40 == 0 ? 17 : pick(6) == 0 ? 1 + pick(2) : 3 + pick(8);
    const double scale = whole ? 1 : std::array{1.0, 1e-9, 1e9}.at(pick(3));
    cost = {numbers(n, n, pick(2) == 0 ? 1 : 0.25), numbers(n, 1, pick(3) == 0 ? 0 : 1),
            std::array{0.0, 0.0, 7.0, 1e9, -1e12}.at(pick(5))};
    if (!whole)
      cost = {scale * cost.quadratic.cwiseProduct(random_matrix(n, n, random_)), scale * cost.linear / 7,
              cost.constant};
    if (pick(6) == 0) cost.quadratic(pick(n), pick(n)) *= 1e6;
    const Vector witness = corner(pick(1 << n));
    for (int count = pick(4); count > 0; --count) add_limit(witness);
  }

  [[nodiscard]] Vector corner(int code) const {
    return Vector::NullaryExpr(n, [&](Index i) { return (code >> i & 1) != 0 ? 1.0 : bits ? 0.0 : -1.0; });
  }

  [[nodiscard]] bool feasible(const Vector& x) const {
    return std::all_of(limits_.begin(), limits_.end(), [&](const Limit& limit) {
      const long double excess = limit.form.at(x) - limit.value;
      return (limit.relation == Relation::at_least || excess <= 0) &&
             (limit.relation == Relation::at_most || excess >= 0);
    });
  }

  /// Times the sign.
  [[nodiscard]] long double optimum() const {
    long double best = INFINITY;
    for (int code = 0; code < 1 << n; ++code) {
      if (const Vector x = corner(code); feasible(x)) best = std::min(best, sign * cost.at(x));
    }
    return best;
  }

  Problem problem() {
    Problem problem = bits ? Problem::bits(n) : Problem::spins(n);
    const int storage = pick(3);
    sign > 0 ? problem.minimize(cost.expression(storage)) : problem.maximize(cost.expression(storage));
    for (const Limit& limit : limits_)
      problem.require({limit.form.expression(pick(2)), limit.relation, limit.value});
    if (whole && (storage == 2 || pick(2) == 0)) problem.declare_integer_objective();
    return problem;
  }

  Options options() {
    constexpr std::array kMethods = {Method::automatic, Method::automatic, Method::automatic,
                                     Method::dual,      Method::lowrank,   Method::spectral};
    Options options{.method = kMethods.at(pick(6)),
                    .max_iterations = pick(4) == 0 ? 1 : 60,
                    .threads = 1,
                    .exact = pick(3) == 0};
    if (pick(4) == 0)
      std::tie(options.draws, options.local_search, options.annealing) = std::tuple(0, false, 0);
    if (pick(8) == 0) options.optimality_gap = 0;
    if (pick(12) == 0) options.time_limit = 1e-9;
    return options;
  }

 private:
  int pick(int count) { return random_.below(count); }

  Matrix numbers(Index rows, Index columns, double density) {
    return Matrix::NullaryExpr(rows, columns,
                               [&] { return random_.uniform() < density ? pick(21) - 10.0 : 0.0; });
  }

  void add_limit(const Vector& witness) {
    const int kind = pick(9);
    if (kind == 0 && !limits_.empty()) {  // A repeat, or a contradiction.
      limits_.push_back(limits_.back());
      if (pick(2) == 0) limits_.back() = {limits_.back().form, Relation::equal, limits_.back().value + 1};
      return;
    }
    Form form{
        {}, kind == 1 ? Matrix::Ones(n, 1) : numbers(n, 1, kind == 2 ? 0 : 0.8), pick(8) == 0 ? 1e9 : 0};
    if (kind == 3 || kind == 4) form.linear[pick(n)] = std::array{1e6, 1e9, 1e13, -1e13}.at(pick(4));
    if (kind == 5) form.quadratic = numbers(n, n, 0.4);
    if (kind == 6) form = {{}, form.linear, 0, true};
    if (kind == 7) form.linear = numbers(n, 1, 0.5).cwiseAbs().cwiseMin(1);
    const double value = pick(5) == 0 ? pick(2) : static_cast<double>(form.at(witness));
    limits_.push_back({form, static_cast<Relation>(pick(3)), value});
  }

  Random random_;
  std::vector<Limit> limits_;

 public:
  bool bits, whole;
  double sign;
  int n;
  Form cost;
};

void check(int seed) {
  Awkward awkward(seed);
  const Problem problem = awkward.problem();
  const Options options = awkward.options();
  const Result result = solve(problem, options);
  const long double optimum = awkward.optimum();
  const bool complete = std::isinf(options.time_limit) &&
                        (options.exact || (options.method == Method::automatic && awkward.n <= 16));
  ASSERT_FALSE(std::isnan(result.bound));
  if (result.status == Status::infeasible || (complete && std::isinf(optimum))) {
    ASSERT_TRUE(result.status == Status::infeasible && std::isinf(optimum) && result.x.size() == 0);
    return;
  }
  // A bound that is the answer's own value has that value's rounding.
  const bool own = !awkward.whole && result.bound == result.objective;
  const double rounding = 1e-15 * (std::abs(awkward.cost.constant) + awkward.cost.quadratic.lpNorm<1>() +
                                   awkward.cost.linear.lpNorm<1>());
  ASSERT_LE(awkward.sign * result.bound, optimum + (own ? rounding : 0));
  ASSERT_TRUE(!complete || result.status == Status::optimal);
  if (result.x.size() == 0) return;
  ASSERT_TRUE(awkward.feasible(result.x));
  const long double value = awkward.sign * awkward.cost.at(result.x);
  if (result.status != Status::optimal) return;
  // What is proved up to rounding error may be a thousand roundings of the whole cost from the optimum.
  const double allowed =
      options.exact ? 0 : options.optimality_gap * 1.000001 * std::abs(static_cast<double>(value));
  ASSERT_LE(value - optimum, awkward.whole ? 0 : allowed + 1e3 * rounding);
}

TEST(Awkward, NoStatementIsFalse) {
  const char* asked = std::getenv("SDCUT_CASES");
  const char* first = std::getenv("SDCUT_FIRST_CASE");
  const int start = first != nullptr ? std::stoi(first) : 0;
  for (int seed = start, end = start + (asked != nullptr ? std::stoi(asked) : 1500); seed < end; ++seed) {
    SCOPED_TRACE(seed);
    check(seed);
  }
}

TEST(Awkward, AConstraintThatHoldsUpToRoundingIsNoContradiction) {
  for (const Method method : {Method::automatic, Method::dual}) {
    Problem problem = Problem::bits(30).minimize(Linear{-Vector::Ones(30)});
    problem.require(Constant{0.1} + Constant{0.2} + Constant{-0.3} == 0);
    problem.require(Entries{{{4, 4, 0.1}, {4, 4, 0.2}, {4, 4, -0.3}}} == 0);
    problem.require(Entries{{{0, 0, 0.1}, {1, 1, 0.2}}} == 0.3);
    const Result result = solve(problem, {.method = method});
    EXPECT_EQ(result.objective, -30);
    EXPECT_LE(result.bound, -30);
  }
}

TEST(Awkward, AHeavyWeightHidesNoOther) {
  for (const double heavy : {1e9, 1e13, 1e18}) {
    Vector weights = Vector::LinSpaced(40, 2.5, 41.5);
    weights[0] = heavy;
    const Result result =
        solve(Problem::bits(40).maximize(Linear{Vector::Ones(40)}).require(Linear{weights} <= 8.25),
              {.exact = true});
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_EQ(result.objective, 2);
    EXPECT_LE(weights.dot(result.x), 8.25);
  }
}

TEST(Awkward, CostsThatOnlyRiseAreOptimalAtZero) {
  Random random(1);
  const Result result = solve(Problem::bits(40).minimize(Dense{random_matrix(40, 40, random).cwiseAbs()}));
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_EQ(result.bound, 0);
}

}  // namespace
}  // namespace sdcut::test
