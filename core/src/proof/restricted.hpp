// The matrix whose lowest eigenvalue gives the bound.
#pragma once

#include "problem/part.hpp"

namespace sdcut::detail {

/// S C S on the complement of the null vectors, where S is a diagonal scaling. The null vectors themselves
/// become eigenvectors of a high eigenvalue. Whatever that is, the lowest eigenvalue of this matrix is no
/// higher than the lowest on the complement, so a bound from it is safe.
class Restricted {
 public:
  /// An empty scaling is the identity. The null vectors' eigenvalue lies `headroom` above a typical one.
  Restricted(PartSum matrix, const Block& null_basis, double headroom, Vector scaling = {});

  [[nodiscard]] Index size() const { return matrix_.size(); }
  [[nodiscard]] double work() const { return matrix_.work() + 4.0 * static_cast<double>(null_basis_.size()); }
  [[nodiscard]] const Block& null_basis() const { return null_basis_; }

  [[nodiscard]] Block operator*(const Block& block) const;
  /// The same in single precision, which may steer a search but proves nothing.
  [[nodiscard]] Block rough_product(const Block& block) const;
  /// So many rows from row `top`, without their first `top` columns.
  [[nodiscard]] Block band(Index top, Index height) const;
  [[nodiscard]] Block dense() const { return band(0, size()); }

  /// S C S without the restriction. False if it has another structure.
  bool split(SparsePlusLowRank& sum) const;

 private:
  template <class T = double>
  [[nodiscard]] Block scaled_product(const Block& block) const;
  template <class T>
  [[nodiscard]] Block product(const Block& block) const;

  PartSum matrix_;
  Vector scaling_;
  Block null_basis_;
  double null_eigenvalue_ = 0;
  Block correction_;  // With P = I - QQ': PCP + tQQ' = C - QW' - WQ'. This is W = CQ - Q(Q'CQ + tI) / 2.
};

}  // namespace sdcut::detail
