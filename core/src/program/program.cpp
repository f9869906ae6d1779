#include "program/program.hpp"

#include <algorithm>

#include "numeric/double_double.hpp"

namespace sdcut::detail {
namespace {

/// The old variables that stand for each new one, in compressed rows.
std::pair<std::vector<int>, std::vector<int>> members_of(const Substitution& substitution) {
  std::vector<int> starts(substitution.size + 2);
  for (const int place : substitution.places) {
    if (place >= 0) ++starts[place + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> members(starts.back());
  for (int i = 0; i < std::ssize(substitution.places); ++i) {
    if (substitution.places[i] >= 0) members[starts[substitution.places[i] + 1]++] = i;
  }
  return {std::move(starts), std::move(members)};
}

SparseMatrix substitute_couplings(const SparseMatrix& couplings, const Substitution& substitution) {
  const auto& [places, signs, size] = substitution;
  const auto [starts, members] = members_of(substitution);
  SparseMatrix result(size, size);
  std::vector<double> sums(size);
  std::vector<int> seen(size, -1);
  std::vector<int> touched;
  for (int column = 0; column < size; ++column) {
    touched.clear();
    for (int k = starts[column]; k < starts[column + 1]; ++k) {
      for (SparseMatrix::InnerIterator it(couplings, members[k]); it; ++it) {
        const int row = places[it.row()];
        if (row < 0 || row == column) continue;
        if (std::exchange(seen[row], column) != column) {
          touched.push_back(row);
          sums[row] = 0;
        }
        sums[row] += it.value() * signs[it.row()] * signs[members[k]];
      }
    }
    if (!std::is_sorted(touched.begin(), touched.end())) std::sort(touched.begin(), touched.end());
    result.startVec(column);
    for (const int row : touched) {
      if (sums[row] != 0) result.insertBack(row, column) = sums[row];
    }
  }
  result.finalize();
  return result;
}

Row substitute_row(const Row& row, const Substitution& substitution) {
  Row result{{}, row.low, row.high, row.id, row.exact};
  double constant = 0;
  for (const auto& [i, j, value] : row.terms) {
    const int a = substitution.places[i];
    const int b = i == j ? -1 : substitution.places[j];
    const double signed_value = value * substitution.signs[i] * (i == j ? 1 : substitution.signs[j]);
    if (a == b || std::max(a, b) < 0) {
      constant += signed_value;
    } else {
      result.terms.push_back(
          {std::min(a, b) < 0 ? std::max(a, b) : std::min(a, b), std::max(a, b), signed_value});
    }
  }
  result.low -= constant;
  result.high -= constant;
  return result;
}

}  // namespace

double Program::value(const Vector& spins) const {
  DoubleDouble sum = constant;
  for (int j = 0; j < size(); ++j) {
    double field = 0;
    for (SparseMatrix::InnerIterator it(couplings, j); it && it.row() < j; ++it)
      field += it.value() * spins[it.row()];
    sum += (fields[j] + field) * spins[j];
  }
  return static_cast<double>(sum);
}

double Program::l1_norm() const { return fields.lpNorm<1>() + couplings.coeffs().abs().sum() / 2; }

bool Program::is_symmetric() const {
  return fields.isZero(0) && std::all_of(rows.begin(), rows.end(), [](const Row& row) {
           return row.is_linear() ? row.low == -row.high
                                  : std::none_of(row.terms.begin(), row.terms.end(),
                                                 [](const Entry& term) { return term.row == term.column; });
         });
}

Substitution Substitution::fixing(const Vector& partial) {
  Substitution result{std::vector<int>(partial.size(), -1), partial};
  for (Index i = 0; i < partial.size(); ++i) {
    if (partial[i] != 0) continue;
    result.places[i] = result.size++;
    result.signs[i] = 1;
  }
  return result;
}

Substitution Substitution::then(const Substitution& next) const {
  Substitution both{places, signs, next.size};
  for (Index i = 0; i < signs.size(); ++i) {
    if (places[i] < 0) continue;
    both.places[i] = next.places[places[i]];
    both.signs[i] *= next.signs[places[i]];
  }
  return both;
}

Vector Substitution::expand(const Vector& spins) const {
  Vector whole = signs;
  for (Index i = 0; i < whole.size(); ++i) {
    if (places[i] >= 0) whole[i] *= spins[places[i]];
  }
  return whole;
}

Vector Substitution::project(const Vector& spins) const {
  Vector part(size);
  for (Index i = spins.size() - 1; i >= 0; --i) {
    if (places[i] >= 0) part[places[i]] = signs[i] * spins[i];
  }
  return part;
}

Program substitute(const Program& program, const Substitution& substitution) {
  const auto& [places, signs, size] = substitution;
  Program result{substitute_couplings(program.couplings, substitution), Vector::Zero(size)};
  result.contradiction = program.contradiction;
  result.error = program.error;
  result.step = program.step;
  DoubleDouble constant = program.constant;
  for (int j = 0; j < program.size(); ++j) {
    double field = program.fields[j];
    double inside = 0;
    for (SparseMatrix::InnerIterator it(program.couplings, j); it; ++it) {
      if (places[it.row()] == places[j]) {
        inside += it.value() * signs[it.row()] / 2;
      } else if (places[it.row()] < 0) {
        field += it.value() * signs[it.row()];
      }
    }
    constant += signs[j] * (inside + (places[j] < 0 ? field : 0));
    if (places[j] >= 0) result.fields[places[j]] += signs[j] * field;
  }
  result.constant = static_cast<double>(constant);
  for (const Row& row : program.rows) add_row(result, substitute_row(row, substitution));
  return result;
}

Problem to_problem(const Program& program, double offset, bool maximize) {
  const double sign = maximize ? -1 : 1;
  Expression cost = Constant{sign * (program.constant + offset)};
  if (4 * program.couplings.nonZeros() > program.couplings.size()) {
    cost.terms.emplace_back(Dense{Matrix(program.couplings) * (sign / 2)});
  } else {
    cost.terms.emplace_back(Sparse{program.couplings * (sign / 2)});
  }
  if (!program.fields.isZero(0)) cost.terms.emplace_back(Linear{sign * program.fields});
  Problem problem = Problem::spins(program.size());
  return maximize ? problem.maximize(cost) : problem.minimize(cost);
}

}  // namespace sdcut::detail
