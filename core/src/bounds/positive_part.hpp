// The positive part of a symmetric matrix that changes little from one call to the next.
//
// Where few eigenvalues are positive, one Rayleigh-Ritz step on the last eigenvectors and their residuals
// follows them closely enough for ADMM (Rontsis, Goulart and Nakatsukasa, 2022), at a small share of a whole
// decomposition's cost. No bound rests on it.
#pragma once

#include "numeric/spectrum.hpp"

namespace sdcut::detail {

template <class T>
class PositivePart {
 public:
  /// Leaves in `root` an R whose R'R is the positive part, with at least one row. Returns the work.
  double compute(const Padded<T>& matrix, Padded<T>& root);

  /// The sums of the squares of the positive eigenvalues, and of the others.
  double positive_norm = 0, negative_norm = 0;

 private:
  double decompose(const Padded<T>& matrix);
  double follow(const Padded<T>& matrix);
  /// Takes the highest eigenvalues of the spectrum: the positive ones, and if they are few a margin beyond
  /// them.
  void keep_highest(Index order);

  Spectrum<T> spectrum_;
  Padded<T> small_, vectors_;
  Rows<T> basis_;  // Eigenvectors in rows, with rising values.
  std::vector<T> values_;
  Index rank_ = 0;
  int followed_ = 0;  // Steps since the last whole decomposition.
  bool follows_ = false;
};

}  // namespace sdcut::detail
