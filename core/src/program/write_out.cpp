// From the user's terms to a Program. A bit x becomes the spin 2x - 1.
#include <algorithm>

#include "numeric/double_double.hpp"
#include "numeric/epsilon.hpp"
#include "problem/family.hpp"
#include "problem/values.hpp"
#include "program/program.hpp"

namespace sdcut::detail {
namespace {

/// How many entries an expression has once it is written out.
double entry_count(const Expression& expression, double n) {
  const auto square = [](const auto& vector) { return std::pow((vector.array() != 0).count(), 2) / 2; };
  const Overloaded count{
      [&](const Sparse& sparse) { return static_cast<double>(sparse.matrix.nonZeros()) / 2; },
      [&](const Entries& list) { return static_cast<double>(list.entries.size()); },
      [&](const LowRank& low) {
        double sum = 0;
        for (const auto& vector : low.vectors.colwise()) sum += square(vector);
        return std::min(sum, n * n / 2);
      },
      [&](const Square& term) { return square(term.vector); },
      [&](const Linear& /*linear*/) { return 0.0; },
      [&](const Constant& /*constant*/) { return 0.0; },
      [&](const auto& /*full*/) { return n * n / 2; }};
  double sum = 0;
  for (const Term& term : expression.terms) sum += std::visit(count, term);
  return sum;
}

/// An expression in spins. A term with row == column is linear.
class Polynomial {
 public:
  Polynomial(const Statement& statement, const Expression& expression, double sign)
      : n_(static_cast<int>(statement.size)), bits_(statement.domain != Domain::spins), sign_(sign) {
    const Overloaded add{[&](const Dense& dense) { add_symmetric(dense.matrix); },
                         [&](const Sparse& sparse) {
                           for (int j = 0; j < n_; ++j) {
                             for (SparseMatrix::InnerIterator it(sparse.matrix, j); it && it.row() <= j; ++it)
                               add_product(it.index(), j, it.row() == j ? it.value() : 2 * it.value());
                           }
                         },
                         [&](const Entries& list) {
                           for (const Entry& entry : list.entries)
                             add_product(entry.row, entry.column, entry.value);
                         },
                         [&](const LowRank& low) { add_low_rank(low); },
                         [&](const Square& square) { add_square(square.vector, 1); },
                         [&](const Kronecker& sum) { add_kronecker(sum); },
                         [&](const Operator& user) { add_symmetric(user.apply(Matrix::Identity(n_, n_))); },
                         [&](const Linear& linear) {
                           for (int i = 0; i < n_; ++i) add_linear(i, linear.coefficients[i]);
                         },
                         [&](const Constant& term) {
                           stated_constant += sign_ * term.value;
                           stated.add(term.value);
                         }};
    for (const Term& term : expression.terms) std::visit(add, term);
  }

  std::vector<Entry> terms;
  DoubleDouble constant = 0;  // That the variables' terms bring.
  DoubleDouble stated_constant = 0;
  CommonDivisor gcd, stated;

 private:
  void push(int i, int j, double value) {
    terms.push_back({i, j, value});
    gcd.add(value);
  }
  void add_constant(double value) {
    constant += value;
    gcd.add(value);
  }

  void add_linear(int i, double value) {
    if (value == 0) return;
    push(i, i, sign_ * (bits_ ? value / 2 : value));
    if (bits_) add_constant(sign_ * value / 2);
  }

  void add_product(int i, int j, double value) {
    if (value == 0) return;
    if (i == j) return bits_ ? add_linear(i, value) : add_constant(sign_ * value);
    value *= bits_ ? sign_ / 4 : sign_;
    push(std::min(i, j), std::max(i, j), value);
    if (!bits_) return;
    push(i, i, value);
    push(j, j, value);
    add_constant(value);
  }

  void add_symmetric(const Matrix& matrix) {
    if (matrix.rows() != n_ || matrix.cols() != n_ || !matrix.allFinite())
      throw std::invalid_argument(
          "sdcut::solve: a term's matrix has the wrong size or a value that is not finite");
    for (int j = 0; j < n_; ++j)
      for (int i = 0; i <= j; ++i) add_product(i, j, i == j ? matrix(i, j) : 2 * matrix(i, j));
  }

  void add_square(const Vector& vector, double weight) {
    for (const auto& [i, j, value] : outer_product(vector, weight))
      add_product(i, j, i == j ? value : 2 * value);
  }

  void add_low_rank(const LowRank& low) {
    if (entry_count(low, n_) < 0.5 * n_ * n_) {
      for (Index k = 0; k < low.weights.size(); ++k) add_square(low.vectors.col(k), low.weights[k]);
    } else {
      add_symmetric(times<double>(low.vectors * low.weights.asDiagonal(), low.vectors.transpose()));
    }
  }

  void add_kronecker(const Kronecker& sum) {
    const Index width = sum.right[0].rows();
    Matrix matrix = Matrix::Zero(n_, n_);
    for (std::size_t t = 0; t < sum.left.size(); ++t) {
      for (Index a = 0; a < sum.left[t].rows(); ++a)
        for (Index b = a; b < sum.left[t].rows(); ++b)
          matrix.block(a * width, b * width, width, width) += sum.left[t](a, b) * sum.right[t];
    }
    add_symmetric(matrix);
  }

  int n_;
  bool bits_;
  double sign_;
};

/// A bit that breaks its constraint whatever the others are gets a weight that does so just as well, so that
/// the allowance for rounding follows the weights that matter.
Expression with_modest_weights(const Constraint& constraint) {
  Entries list;
  for (const Term& term : constraint.expression.terms) {
    if (const auto* linear = std::get_if<Linear>(&term)) {
      for (int i = 0; i < linear->coefficients.size(); ++i) {
        if (linear->coefficients[i] != 0) list.entries.push_back({i, i, linear->coefficients[i]});
      }
    } else if (const auto* entries = std::get_if<Entries>(&term)) {
      list.entries.insert(list.entries.end(), entries->entries.begin(), entries->entries.end());
    } else {
      return constraint.expression;
    }
  }
  const double sign = constraint.relation == Relation::at_least ? -1 : 1;
  double room = std::abs(constraint.value);
  for (const Entry& entry : list.entries) room += std::max(0.0, -sign * entry.value);
  for (Entry& entry : list.entries)
    entry.value = sign * std::min(sign * entry.value, std::ceil(2 * room + 1));
  return list;
}

class RowWriter {
 public:
  RowWriter(const Statement& statement, Program& program) : statement_(statement), program_(program) {}

  void add(const Expression& expression, double low, double high) {
    Polynomial sum(statement_, expression, 1);
    for (const double limit : {low, high}) {
      if (std::isfinite(limit)) sum.stated.add(limit);
    }
    const bool exact = sum.gcd.exact() && sum.stated.exact();
    // holds_at allows 16 epsilons of the user's magnitudes, which in bits are up to four times the terms'.
    // The rest is for the row's own sums, whose errors grow with the root of their length, and for the
    // limits.
    const double allowance =
        exact
            ? 0
            : kEpsilon * ((80 + 2 * std::sqrt(sum.terms.size())) * sum.gcd.total() + 40 * sum.stated.total());
    const DoubleDouble constant = sum.constant + sum.stated_constant;
    add_row(program_, {std::move(sum.terms), static_cast<double>(low - constant) - allowance,
                       static_cast<double>(high - constant) + allowance,
                       static_cast<int>(program_.rows.size()), exact});
  }

  /// False if it takes more entries than are left.
  bool add(const Constraint& constraint, double& entries_left) {
    const double low = constraint.relation == Relation::at_most ? -kInfinity : constraint.value;
    const double high = constraint.relation == Relation::at_least ? kInfinity : constraint.value;
    const auto& terms = constraint.expression.terms;
    if (const auto* square = terms.size() == 1 ? std::get_if<Square>(terms.data()) : nullptr;
        square != nullptr && high >= 0) {
      const double near = low > 0 ? std::sqrt(low) : 0;
      // Where -s is as good as s, the sum may be taken as positive, once.
      if (near == 0 || (!one_sided_ && is_even())) {
        one_sided_ = one_sided_ || near > 0;
        add(Linear{square->vector}, near > 0 ? near : -std::sqrt(high), std::sqrt(high));
        return true;
      }
    }
    entries_left -= entry_count(constraint.expression, static_cast<double>(statement_.size));
    if (entries_left < 0) return false;
    add(statement_.domain == Domain::bits ? with_modest_weights(constraint) : constraint.expression, low,
        high);
    return true;
  }

  void add_matching() {
    const auto [sources, targets, optional] = statement_.matching;
    const auto add_line = [&](Index first, Index step, Index count, bool full) {
      Entries line;
      for (Index k = 0; k < count; ++k)
        line.entries.push_back({static_cast<int>(first + k * step), static_cast<int>(first + k * step), 1});
      add(std::move(line), full ? 1 : 0, 1);
    };
    for (Index i = 0; i < sources; ++i) add_line(i * targets, 1, targets, !optional);
    for (Index j = 0; j < targets; ++j) add_line(j, targets, sources, !optional && sources == targets);
  }

 private:
  [[nodiscard]] bool is_even() const {
    const auto even = [](const Expression& expression) {
      return std::none_of(expression.terms.begin(), expression.terms.end(),
                          [](const Term& term) { return std::holds_alternative<Linear>(term); });
    };
    return statement_.domain == Domain::spins && even(*statement_.objective) &&
           std::all_of(statement_.constraints.begin(), statement_.constraints.end(),
                       [&](const Constraint& constraint) { return even(constraint.expression); });
  }

  const Statement& statement_;
  Program& program_;
  bool one_sided_ = false;
};

/// A range of just the two values -b and b, as in the bisection of an odd number, leaves the relaxation next
/// to no room. Where -s is as good as s, it may as well be the equality at b.
void choose_sign(Program& program) {
  if (program.rows.empty() || !program.is_symmetric()) return;
  Row& row = program.rows[0];
  CommonDivisor gcd;
  for (const Entry& term : row.terms) gcd.add(term.value);
  if (row.is_linear() && row.high == gcd.size()) row.low = row.high;
}

/// The largest power of ten below 1 of which the polynomial's coefficients in bits are all multiples, up to
/// the program's error in all; 0 if there is none that is far above that error. Costs in cents have one.
double decimal_step(const Program& program) {
  constexpr double kLeastOverError = 200;
  const Vector linear = program.fields - program.couplings * Vector::Ones(program.size());
  for (const double step : {1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6}) {
    if (step < kLeastOverError * program.error) break;
    const auto distance = [&](double value) { return std::abs(value - step * std::round(value / step)); };
    double drift = 0;
    for (const double value : linear) drift += distance(2 * value);
    for (const double value : program.couplings.coeffs()) {
      if ((drift += distance(4 * value) / 2) > program.error) break;
    }
    if (drift <= program.error) return step;
  }
  return 0;
}

Program write_objective(const Statement& statement) {
  const Polynomial cost(statement, *statement.objective, statement.maximize ? -1 : 1);
  Program program{{}, Vector::Zero(statement.size), static_cast<double>(cost.constant)};
  std::vector<Entry> pairs;
  std::vector<int> counts(statement.size);
  for (const auto& [i, j, value] : cost.terms) {
    ++counts[i];
    ++counts[j];
    if (i == j) program.fields[i] += value;
    if (i != j) pairs.push_back({i, j, 2 * value});
  }
  program.couplings = symmetric_matrix(pairs, statement.size);
  program.couplings.prune(0.0, 0.0);
  const ObjectiveScale scale(statement);
  if (!cost.gcd.exact()) {
    const int longest = *std::max_element(counts.begin(), counts.end());
    // A field is a sum of at most `longest` terms, and a substitution adds as many again, each with half an
    // epsilon. The 64 is for the products that made the terms, and for the sums of a value.
    program.error = (64 + longest) * kEpsilon * std::max(cost.gcd.total(), scale.magnitude);
    program.step = scale.whole ? 1 : scale.error > 0 ? 0 : decimal_step(program);
    return program;
  }
  // The coefficients of the same polynomial in bits have the values' common divisor.
  CommonDivisor divisor;
  const Vector linear = program.fields - program.couplings * Vector::Ones(statement.size);
  for (const double value : linear) divisor.add(2 * value);
  for (const double value : program.couplings.coeffs()) divisor.add(4 * value);
  program.step = scale.error > 0 ? 0 : std::max(divisor.size(), scale.whole ? 1.0 : 0.0);
  return program;
}

}  // namespace

std::optional<Program> write_out(const Statement& statement, double most_entries) {
  most_entries -= entry_count(*statement.objective, static_cast<double>(statement.size));
  if (most_entries < 0) return std::nullopt;
  Program program = write_objective(statement);
  if (!std::isfinite(program.error))
    throw std::invalid_argument("sdcut::solve: the objective's coefficients are too large");
  RowWriter rows(statement, program);
  for (const Constraint& constraint : statement.constraints) {
    if (!rows.add(constraint, most_entries)) return std::nullopt;
  }
  if (statement.domain == Domain::matching) rows.add_matching();
  choose_sign(program);
  return program;
}

}  // namespace sdcut::detail
