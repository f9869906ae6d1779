// Programs of 18 bits in every shape that has a bound of its own, with their optima by brute force.
#pragma once

#include <bit>

#include "branch/node_evaluator.hpp"
#include "problem/values.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {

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
inline Problem hard_problem(Shape shape, int seed) {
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
inline std::array<double, 2> optima(const Problem& problem) {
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

inline const Stop kNever = [] { return false; };

}  // namespace sdcut::detail
