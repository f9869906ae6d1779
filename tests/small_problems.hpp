// Seeded small problems of every kind, and their optima by brute force.
#pragma once

#include <limits>
#include <sdcut/solve.hpp>

#include "numeric/blocks.hpp"
#include "problem/statement.hpp"

namespace sdcut::test {

using detail::Random;

inline Matrix random_matrix(Index rows, Index columns, Random& random) {
  return detail::random_block(rows, columns, random);
}

inline Matrix random_symmetric(Index n, Random& random) {
  const Matrix matrix = random_matrix(n, n, random);
  return matrix + matrix.transpose();
}

inline Vector random_integers(Index n, Random& random) {
  return (3 * random_matrix(n, 1, random)).array().round();
}

inline SparseMatrix cycles(int length, int copies) {
  const int n = length * copies;
  std::vector<Eigen::Triplet<double>> edges;
  for (int i = 0; i < n; ++i) {
    const int next = i / length * length + (i + 1) % length;
    edges.insert(edges.end(), {{i, next, 1.0}, {next, i, 1.0}});
  }
  SparseMatrix matrix(n, n);
  matrix.setFromTriplets(edges.begin(), edges.end());
  return matrix;
}

inline Problem max_cut_problem(const SparseMatrix& weights) {
  Problem problem = Problem::spins(weights.rows());
  problem.maximize(Sparse{weights / -4} + Constant{weights.sum() / 4});
  return problem;
}

inline constexpr int kCostKinds = 6;

/// The size must be even.
inline Expression random_cost(int kind, Index n, Random& random) {
  const Matrix symmetric = random_symmetric(n, random);
  switch (kind) {
    case 0:
      return Dense{random_matrix(n, n, random)};
    case 1:
      return Sparse{symmetric.sparseView(1, 0.7)} + Linear{random_matrix(n, 1, random)};
    case 2:
      return LowRank{random_matrix(n, 3, random), random_matrix(3, 1, random)} + Constant{2};
    case 3:
      return Kronecker{{random_symmetric(2, random), random_symmetric(2, random)},
                       {random_symmetric(n / 2, random), random_symmetric(n / 2, random)}};
    case 4:
      return Operator{[symmetric](const Matrix& block) -> Matrix { return symmetric * block; },
                      symmetric.diagonal(), symmetric.norm()};
    default:
      return Entries{{{0, 1, 3}, {1, 1, -1}}} + Square{random_matrix(n, 1, random)} + Dense{symmetric} +
             Linear{random_matrix(n, 1, random)};
  }
}

inline double value_of(const Expression& expression, const Vector& x) {
  double sum = 0;
  for (const Term& term : expression.terms) sum += detail::term_value(term, x);
  return sum;
}

inline constexpr int kConstraintKinds = 9;

/// A constraint that the witness meets.
inline Constraint random_constraint(int kind, const Vector& witness, Random& random) {
  const Index n = witness.size();
  const std::array<Expression, 3> shapes = {Linear{random_integers(n, random)},
                                            Square{random_integers(n, random)},
                                            Entries{{{0, 1, 1}, {random.below(n), random.below(n), 2}}}};
  const Expression& shape = shapes.at(kind / 3);
  const double value = value_of(shape, witness);
  return kind % 3 == 0 ? shape == value : kind % 3 == 1 ? shape <= value + 0.5 : shape >= value - 0.5;
}

struct SmallProblem {
  SmallProblem(int seed, int constraint_count)
      : random(seed),
        n(4 + 2 * random.below(4)),
        bits(seed % 2 == 1),
        sign(seed % 3 == 0 ? -1 : 1),
        problem(bits ? Problem::bits(n) : Problem::spins(n)) {
    const Expression cost = random_cost(random.below(kCostKinds), n, random);
    sign > 0 ? problem.minimize(cost) : problem.maximize(cost);
    const Vector witness = corner(random.below(1 << n));
    for (int k = 0; k < constraint_count; ++k) {
      constraints.push_back(random_constraint(
          k == 0 ? seed % kConstraintKinds : random.below(kConstraintKinds), witness, random));
      problem.require(constraints.back());
    }
  }

  [[nodiscard]] Vector corner(int code) const {
    Vector x(n);
    for (int i = 0; i < n; ++i) x[i] = (code >> i & 1) != 0 ? 1 : bits ? 0 : -1;
    return x;
  }

  [[nodiscard]] bool feasible(const Vector& x) const {
    return std::all_of(constraints.begin(), constraints.end(), [&](const Constraint& constraint) {
      const double excess = value_of(constraint.expression, x) - constraint.value;
      return (constraint.relation == Relation::at_least || excess < 1e-9) &&
             (constraint.relation == Relation::at_most || excess > -1e-9);
    });
  }

  /// Times `sign`, so that lower is better.
  [[nodiscard]] double optimum() const {
    double best = std::numeric_limits<double>::infinity();
    for (int code = 0; code < 1 << n; ++code) {
      if (feasible(corner(code))) best = std::min(best, sign * problem.evaluate(corner(code)));
    }
    return best;
  }

  Random random;
  int n;
  bool bits;
  double sign;  // -1 if the problem maximises.
  Problem problem;
  std::vector<Constraint> constraints;
};

}  // namespace sdcut::test
