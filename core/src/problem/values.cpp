#include "problem/values.hpp"

#include <cmath>
#include <limits>
#include <numeric>

#include "numeric/double_double.hpp"

namespace sdcut::detail {
namespace {

bool is_whole(double value) {
  return std::abs(value) >= 0x1p52 || value == static_cast<double>(static_cast<std::int64_t>(value));
}

/// A sum in extended precision, with what its rounding depends on.
struct Tally {
  void add(double value) {
    sum += value;
    magnitude += std::abs(value);
    whole = whole && is_whole(2 * value);  // A symmetric matrix holds halves.
  }
  void add_square(const Eigen::Ref<const Vector>& vector, double weight, const Vector& x) {
    Tally inside;
    for (Index i = 0; i < x.size(); ++i) inside.add(vector[i] * x[i]);
    sum += weight * inside.sum * inside.sum;
    const auto root = std::abs(static_cast<double>(inside.sum));
    magnitude += std::abs(weight) * (root + 1e-14 * inside.magnitude) * inside.magnitude * 2;
    whole = whole && inside.whole && is_whole(weight);
  }

  DoubleDouble sum = 0;
  double magnitude = 0;
  bool whole = true;
};

Tally tally_at(const Expression& expression, const Vector& x) {
  Tally tally;
  for (const Term& term : expression.terms) {
    const Overloaded add{[&](const Dense& dense) {
                           for (Index j = 0; j < x.size(); ++j)
                             for (Index i = 0; i < x.size(); ++i) tally.add(dense.matrix(i, j) * x[i] * x[j]);
                         },
                         [&](const Sparse& sparse) {
                           for (Index j = 0; j < x.size(); ++j)
                             for (SparseMatrix::InnerIterator it(sparse.matrix, j); it; ++it)
                               tally.add(it.value() * x[it.row()] * x[j]);
                         },
                         [&](const Entries& list) {
                           for (const Entry& entry : list.entries)
                             tally.add(entry.value * x[entry.row] * x[entry.column]);
                         },
                         [&](const LowRank& low) {
                           for (Index k = 0; k < low.weights.size(); ++k)
                             tally.add_square(low.vectors.col(k), low.weights[k], x);
                         },
                         [&](const Square& square) { tally.add_square(square.vector, 1, x); },
                         [&](const Linear& linear) {
                           for (Index i = 0; i < x.size(); ++i) tally.add(linear.coefficients[i] * x[i]);
                         },
                         [&](const Constant& constant) { tally.add(constant.value); },
                         [&](const auto& /*known by its products*/) {
                           const double value = term_value(term, x);
                           tally.add(value);
                           tally.magnitude += static_cast<double>(x.size()) * std::abs(value);
                         }};
    std::visit(add, term);
  }
  return tally;
}

bool in_domain(const Statement& statement, const Vector& x) {
  const double low = statement.domain == Domain::spins ? -1 : 0;
  if (!(x.array() == low || x.array() == 1).all()) return false;
  if (statement.domain != Domain::matching) return true;
  const auto grid = x.reshaped(statement.matching.targets, statement.matching.sources);
  return grid.rowwise().sum().maxCoeff() <= 1 && grid.colwise().sum().maxCoeff() <= 1 &&
         (statement.matching.optional || grid.colwise().sum().minCoeff() == 1);
}

/// The sum of the magnitudes. Clears `whole` unless `factor` times each value is whole.
template <class Values>
double survey(const Values& values, double factor, bool& whole) {
  const double* data = values.data();
  whole = whole &&
          std::all_of(data, data + values.size(), [&](double value) { return is_whole(factor * value); });
  return Eigen::Map<const Vector>(data, values.size()).lpNorm<1>();
}

}  // namespace

bool holds_at(const Constraint& constraint, const Vector& x) {
  // The sum itself is nearly exact. This is for the user's own few roundings in each coefficient and in the
  // limit.
  constexpr double kRounding = 16 * std::numeric_limits<double>::epsilon();
  const Tally tally = tally_at(constraint.expression, x);
  const bool exact = tally.whole && tally.magnitude < 0x1p61 && is_whole(2 * constraint.value);
  const double allowance =
      exact ? 0 : kRounding * ((tally.whole ? 0 : tally.magnitude) + std::abs(constraint.value));
  const auto excess = static_cast<double>(tally.sum - constraint.value);
  return (constraint.relation == Relation::at_least || excess <= allowance) &&
         (constraint.relation == Relation::at_most || excess >= -allowance);
}

bool is_feasible(const Statement& statement, const Vector& x) {
  return in_domain(statement, x) &&
         std::all_of(statement.constraints.begin(), statement.constraints.end(),
                     [&](const Constraint& constraint) { return holds_at(constraint, x); });
}

double varying_value(const Statement& statement, const Vector& x) {
  double sum = 0;
  for (const Term& term : statement.objective->terms) {
    if (!std::holds_alternative<Constant>(term)) sum += term_value(term, x);
  }
  return sum;
}

// A spin's change is 2, and a pair of variables has two entries of a symmetric matrix.
ObjectiveScale::ObjectiveScale(const Statement& statement) {
  const bool spins = statement.domain == Domain::spins;
  const double single = spins ? 2 : 1;
  const auto n = static_cast<double>(statement.size);
  const auto add_square = [&](const Vector& vector, double weight) {
    magnitude += std::abs(weight) * std::pow(survey(vector, 1, whole), 2);
    whole = whole && is_whole(weight);
  };
  const auto add_diagonal = [&](const Vector& diagonal) {
    if (!spins) survey(diagonal, 1, whole);
  };
  const Overloaded add{[&](const Dense& dense) {
                         magnitude += survey(dense.matrix, 2 * single, whole);
                         add_diagonal(dense.matrix.diagonal());
                       },
                       [&](const Sparse& sparse) {
                         magnitude += survey(sparse.matrix.coeffs(), 2 * single, whole);
                         add_diagonal(sparse.matrix.diagonal());
                       },
                       [&](const Entries& list) {
                         for (const Entry& entry : list.entries) {
                           magnitude += std::abs(entry.value);
                           whole = whole && is_whole(single * entry.value);
                         }
                       },
                       [&](const LowRank& low) {
                         for (Index k = 0; k < low.weights.size(); ++k)
                           add_square(low.vectors.col(k), low.weights[k]);
                       },
                       [&](const Square& square) { add_square(square.vector, 1); },
                       [&](const Kronecker& sum) {
                         for (std::size_t t = 0; t < sum.left.size(); ++t)
                           magnitude += survey(sum.left[t], 1, whole) * survey(sum.right[t], 1, whole);
                         // An error e in every entry moves x'Mx by at most e |x|_1^2.
                         const auto sources = static_cast<double>(statement.matching.sources);
                         error +=
                             sum.error * (statement.domain == Domain::matching       ? sources * sources
                                          : statement.domain == Domain::semidefinite ? n * statement.trace
                                                                                     : n * n);
                       },
                       [&](const Operator& user) {
                         magnitude += n * user.norm_bound;
                         whole = false;
                       },
                       [&](const Linear& linear) { magnitude += survey(linear.coefficients, single, whole); },
                       [&](const Constant& term) { constant += term.value; }};
  for (const Term& term : statement.objective->terms) std::visit(add, term);
  const double sign = statement.maximize ? -1 : 1;
  const Overloaded costs{
      [&](const Dense& dense) { return (sign * dense.matrix.array() >= 0).all(); },
      [&](const Sparse& sparse) { return (sign * sparse.matrix.coeffs() >= 0).all(); },
      [&](const Entries& list) {
        return std::all_of(list.entries.begin(), list.entries.end(),
                           [&](const Entry& entry) { return sign * entry.value >= 0; });
      },
      [&](const Square& /*square*/) { return sign > 0; },
      [&](const Linear& linear) { return (sign * linear.coefficients.array() >= 0).all(); },
      [&](const Constant& /*constant*/) { return true; },
      [&](const auto& /*other*/) { return false; }};
  const std::vector<Term>& terms = statement.objective->terms;
  never_gains =
      statement.domain == Domain::bits &&
      std::all_of(terms.begin(), terms.end(), [&](const Term& term) { return std::visit(costs, term); });
  whole_coefficients = whole;
  whole = statement.integer_objective || (whole && magnitude < 0x1p50 && error == 0);
}

void CommonDivisor::add(double value) {
  total_ += std::abs(value);
  exact_ = exact_ && total_ < 0x1p49 && is_whole(8 * value);
  if (!exact_) return;
  const auto eighths = static_cast<std::int64_t>(8 * value);
  if (eighths_ == 0 || eighths % eighths_ != 0) eighths_ = std::gcd(eighths_, eighths);
}

}  // namespace sdcut::detail
