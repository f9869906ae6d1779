#include <cmath>
#include <sdcut/problem.hpp>
#include <stdexcept>
#include <string>

#include "numeric/parallel.hpp"
#include "problem/statement.hpp"

namespace sdcut {
namespace {

using detail::Domain;
using detail::Overloaded;

constexpr Index kMostVariables = 1'000'000'000;

void expect(bool holds, const char* complaint) {
  if (!holds) throw std::invalid_argument(std::string("sdcut::Problem: ") + complaint);
}

Index checked_size(Index n) {
  expect(n >= 1 && n <= kMostVariables, "the number of variables must be between 1 and 1e9");
  return n;
}

template <class Array>
void expect_finite(const Array& values) {
  expect(values.allFinite(), "a coefficient is not finite");
}

void expect_shape(bool holds) { expect(holds, "a term's size differs from the problem's"); }

/// Averages the matrix with its transpose, in tiles that stay in the cache.
void symmetrize(Matrix& matrix) {
  constexpr Index kTile = 32;
  const Index n = matrix.rows();
  const auto average_band = [&](Index band) {
    const Index left = band * kTile;
    double poison = 0;
    for (Index top = 0; top <= left; top += kTile) {
      for (Index j = left; j < std::min(n, left + kTile); ++j) {
        for (Index i = top; i < std::min(j + 1, top + kTile); ++i) {
          const double mean = matrix(i, j) / 2 + matrix(j, i) / 2;
          matrix(i, j) = matrix(j, i) = mean;
          poison += mean * 0;
        }
      }
    }
    expect(poison == 0, "a coefficient is not finite");
  };
  const detail::ThreadScope threads(n < 512 ? 1 : 0);
  detail::parallel_for((n + kTile - 1) / kTile, average_band, detail::Pieces::uneven);
}

void check_factors(std::vector<Matrix>& factors) {
  for (Matrix& factor : factors) {
    expect_shape(factor.rows() == factors[0].rows() && factor.cols() == factor.rows());
    expect_finite(factor);
    expect((factor - factor.transpose()).norm() <= 1e-10 * factor.norm(),
           "a Kronecker factor is not symmetric");
    symmetrize(factor);
  }
}

void check_term(Term& term, const detail::Statement& statement) {
  const Index n = statement.size;
  const auto check_vector = [n](const Vector& vector) {
    expect_shape(vector.size() == n);
    expect_finite(vector);
  };
  const Overloaded check{
      [&](Dense& dense) {
        expect_shape(dense.matrix.rows() == n && dense.matrix.cols() == n);
        symmetrize(dense.matrix);
      },
      [&](Sparse& sparse) {
        expect_shape(sparse.matrix.rows() == n && sparse.matrix.cols() == n);
        sparse.matrix = 0.5 * (sparse.matrix + SparseMatrix(sparse.matrix.transpose()));
        sparse.matrix.makeCompressed();
        expect_finite(sparse.matrix.coeffs());
      },
      [&](Entries& list) {
        for (const Entry& entry : list.entries) {
          expect(std::min(entry.row, entry.column) >= 0 && std::max(entry.row, entry.column) < n,
                 "an entry is out of range");
          expect(std::isfinite(entry.value), "a coefficient is not finite");
        }
      },
      [&](LowRank& low) {
        expect_shape(low.vectors.rows() == n && low.vectors.cols() == low.weights.size());
        expect_finite(low.vectors);
        expect_finite(low.weights);
      },
      [&](Square& square) { check_vector(square.vector); },
      [&](Kronecker& sum) {
        expect(!sum.left.empty() && sum.left.size() == sum.right.size(),
               "Kronecker factors must come in pairs");
        expect(sum.error >= 0 && std::isfinite(sum.error),
               "a Kronecker error must be finite and not negative");
        check_factors(sum.left);
        check_factors(sum.right);
        expect_shape(sum.left[0].rows() * sum.right[0].rows() == n);
      },
      [&](Operator& user) {
        expect(static_cast<bool>(user.apply), "an operator has no apply function");
        check_vector(user.diagonal);
        expect(std::isfinite(user.norm_bound) && user.norm_bound >= user.diagonal.cwiseAbs().maxCoeff(),
               "an operator's norm bound is below its diagonal");
      },
      [&](Linear& linear) {
        expect(statement.domain != Domain::semidefinite, "a semidefinite problem takes no linear term");
        check_vector(linear.coefficients);
      },
      [&](Constant& constant) { expect(std::isfinite(constant.value), "a constant is not finite"); }};
  std::visit(check, term);
}

}  // namespace

double detail::term_value(const Term& term, const Vector& x) {
  const Overloaded value{
      [&](const Dense& dense) { return x.dot(dense.matrix * x); },
      [&](const Sparse& sparse) { return x.dot(sparse.matrix * x); },
      [&](const Entries& list) {
        double sum = 0;
        for (const Entry& entry : list.entries) sum += entry.value * x[entry.row] * x[entry.column];
        return sum;
      },
      [&](const LowRank& low) { return low.weights.dot((low.vectors.transpose() * x).cwiseAbs2()); },
      [&](const Square& square) { return std::pow(square.vector.dot(x), 2); },
      [&](const Kronecker& sum) {
        // A matching's x is nearly all zeros.
        const SparseMatrix y = Matrix(x.reshaped(sum.right[0].rows(), sum.left[0].rows())).sparseView();
        double total = 0;
        for (std::size_t t = 0; t < sum.left.size(); ++t)
          total += Matrix(sum.right[t] * y).cwiseProduct(Matrix(y * sum.left[t])).sum();
        return total;
      },
      [&](const Operator& user) { return x.dot(user.apply(x).col(0)); },
      [&](const Linear& linear) { return linear.coefficients.dot(x); },
      [&](const Constant& constant) { return constant.value; }};
  return std::visit(value, term);
}

Expression operator+(Expression left, Expression right) {
  for (Term& term : right.terms) left.terms.push_back(std::move(term));
  return left;
}

Constraint operator<=(Expression expression, double value) {
  return {std::move(expression), Relation::at_most, value};
}

Constraint operator>=(Expression expression, double value) {
  return {std::move(expression), Relation::at_least, value};
}

Constraint operator==(Expression expression, double value) {
  return {std::move(expression), Relation::equal, value};
}

Problem::Problem(detail::Statement statement)
    : statement_(std::make_shared<detail::Statement>(std::move(statement))) {}

Problem Problem::spins(Index n) { return Problem({.domain = Domain::spins, .size = checked_size(n)}); }

Problem Problem::bits(Index n) { return Problem({.domain = Domain::bits, .size = checked_size(n)}); }

Problem Problem::matching(Index sources, Index targets, Unmatched unmatched) {
  return Problem({.domain = Domain::matching,
                  .size = checked_size(checked_size(sources) * checked_size(targets)),
                  .matching = {sources, targets, unmatched == Unmatched::allowed}});
}

Problem Problem::semidefinite(Index n, double trace) {
  expect(trace > 0 && std::isfinite(trace), "the trace must be positive");
  return Problem({.domain = Domain::semidefinite, .size = checked_size(n), .trace = trace});
}

detail::Statement& Problem::edit() {
  if (statement_.use_count() > 1) statement_ = std::make_shared<detail::Statement>(*statement_);
  return *statement_;
}

Problem& Problem::minimize(Expression objective) {
  for (Term& term : objective.terms) check_term(term, *statement_);
  edit().objective = std::make_shared<Expression>(std::move(objective));
  edit().maximize = false;
  return *this;
}

Problem& Problem::maximize(Expression objective) {
  minimize(std::move(objective));
  edit().maximize = true;
  return *this;
}

Problem& Problem::require(Constraint constraint) {
  expect(statement_->domain != Domain::matching, "a matching takes no further constraints");
  expect(std::isfinite(constraint.value), "a constraint's value is not finite");
  for (Term& term : constraint.expression.terms) check_term(term, *statement_);
  edit().constraints.push_back(std::move(constraint));
  return *this;
}

Problem& Problem::declare_integer_objective() {
  edit().integer_objective = true;
  return *this;
}

Index Problem::size() const { return statement_->size; }

double Problem::evaluate(const Vector& x) const {
  expect(x.size() == size(), "x has the wrong size");
  double sum = 0;
  for (const Term& term : statement_->objective->terms) sum += detail::term_value(term, x);
  return sum;
}

}  // namespace sdcut
