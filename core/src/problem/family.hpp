// Families of constraints <B_i, X> = or <= b_i that share a structure. Every B_i has Frobenius norm 1.
#pragma once

#include <memory>
#include <vector>

#include "problem/part.hpp"
#include "problem/statement.hpp"

namespace sdcut::detail {

/// One constraint on the lifted variables z: the sum of its entries, or (square'z)^2, against a value.
struct Rule {
  std::vector<Entry> entries{};  // Each with row <= column, and each place once.
  Vector square{};
  Relation relation = Relation::equal;
  double value = 0;
};

class Family {
 public:
  virtual ~Family() = default;

  /// out[i] = <B_i, VV'>.
  virtual void evaluate(const Rows<float>& factor, double* out) const = 0;
  virtual void evaluate(const Block& factor, double* out) const = 0;

  /// The sum of multipliers[i] * B_i.
  [[nodiscard]] virtual PartPointer weighted(const double* multipliers) const = 0;

  /// Writes each B_i out, entry by entry.
  virtual void write(std::vector<StandardForm::Row>& rows) const = 0;

  [[nodiscard]] Index count() const { return targets.size(); }

  Vector targets;                // b_i
  std::vector<bool> inequality;  // <= rather than =.
};

using FamilyPointer = std::shared_ptr<const Family>;

/// Rules that are sums of entries.
FamilyPointer entry_family(const std::vector<Rule>& rules, Index size);

/// X_ii = 1.
FamilyPointer diagonal_family(Index size);

/// Rules that are squares.
FamilyPointer square_family(const std::vector<Rule>& rules);

/// X_ab = 0 for every two variables of a matching that share a source or a target. These are the entries of
/// I (x) (J - I) and (J - I) (x) I, and are handled a diagonal block at a time.
FamilyPointer exclusion_family(const MatchingShape& shape, Index size);

/// Sorts the entries, moves them to the upper triangle, adds up repeats and drops zeros, and sums that are
/// only rounding.
void canonicalize(std::vector<Entry>& entries);

/// The symmetric matrix whose quadratic form is the sum of the entries.
SparseMatrix symmetric_matrix(const std::vector<Entry>& entries, Index size);

/// The upper triangle of weight * vector * vector'.
std::vector<Entry> outer_product(const Vector& vector, double weight);

}  // namespace sdcut::detail
