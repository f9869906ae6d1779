// The pieces that objectives and constraints are written with. Each is a function of the variables x.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <concepts>
#include <functional>
#include <utility>
#include <variant>
#include <vector>

namespace sdcut {

#ifndef SDCUT_OWN_SOURCE
namespace detail {
// Eigen's allocator follows the compiler's flags. The library takes yours, so either side can free a matrix.
bool use_matrix_allocator(void* (*allocate)(std::size_t), void (*release)(void*));
inline const bool allocator_is_shared =
    use_matrix_allocator(Eigen::internal::aligned_malloc, Eigen::internal::aligned_free);
}  // namespace detail
#endif

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

/// x'Mx. M need not be symmetric.
struct Dense {
  Matrix matrix;
};

/// x'Mx. M need not be symmetric.
struct Sparse {
  SparseMatrix matrix;
};

/// value * x[row] * x[column].
struct Entry {
  int row = 0;
  int column = 0;
  double value = 0;
};

/// A sum of entries: the cheapest way to write a constraint on a few variables.
struct Entries {
  std::vector<Entry> entries;
};

/// The sum over k of weights[k] * (vectors.col(k)' x)^2.
struct LowRank {
  Matrix vectors;
  Vector weights;
};

/// (g'x)^2.
struct Square {
  Vector vector;
};

/// x'Mx with M the sum over t of left[t] (x) right[t]. The factors are symmetric, K x K and L x L, and
/// variable i * L + j belongs to row i of the left factors and row j of the right ones.
struct Kronecker {
  std::vector<Matrix> left;
  std::vector<Matrix> right;
  /// Where M stands in for another matrix: the largest difference in any entry. The bound allows for it.
  double error = 0;
};

/// x'Mx for a symmetric M that is known by its products.
struct Operator {
  /// Returns M times a block of columns. It may be called from several threads at once.
  std::function<Matrix(const Matrix&)> apply;
  Vector diagonal;
  /// At least the largest magnitude of an eigenvalue. The bound relies on it.
  double norm_bound = 0;
};

/// c'x.
struct Linear {
  Vector coefficients;
};

struct Constant {
  double value = 0;
};

using Term = std::variant<Dense, Sparse, Entries, LowRank, Square, Kronecker, Operator, Linear, Constant>;

/// A sum of terms. Any single term converts to one.
struct Expression {
  Expression() = default;
  template <std::convertible_to<Term> T>
  Expression(T term) {
    terms.emplace_back(std::move(term));
  }
  std::vector<Term> terms;
};

enum class Relation { at_most, equal, at_least };

struct Constraint {
  Expression expression;
  Relation relation = Relation::equal;
  double value = 0;
};

Expression operator+(Expression left, Expression right);
Constraint operator<=(Expression expression, double value);
Constraint operator>=(Expression expression, double value);
Constraint operator==(Expression expression, double value);

}  // namespace sdcut
