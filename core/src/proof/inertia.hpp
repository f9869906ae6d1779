// Proves that a sparse matrix, with a few rank-one terms and null vectors, has no eigenvalue below a shift.
#pragma once

#include <memory>
#include <optional>

#include "proof/restricted.hpp"

namespace sdcut::detail {

/// An elimination order that keeps the factor sparse. It serves every C(u) of one model.
struct EliminationPlan {
  std::vector<int> position;  // Of each row.
  double work = 0;            // Multiply-adds for one factorisation.
};

/// Nothing if the matrix has another structure, or if its factorisation would take more than `most_work`.
std::optional<EliminationPlan> plan_elimination(const Restricted& matrix, double most_work);

/// Borders the sparse part with the rank-one vectors, and counts the negative pivots of an LDL'
/// factorisation. The factorisation does not pivot, so its rounding error is bounded afterwards, and charged
/// to the result.
class InertiaTest {
 public:
  /// `scale` is the size of a typical eigenvalue.
  InertiaTest(const Restricted& matrix, const EliminationPlan& plan, double scale);
  ~InertiaTest();
  InertiaTest(const InertiaTest&) = delete;
  InertiaTest& operator=(const InertiaTest&) = delete;

  /// A proved lower bound on the eigenvalues, just under the shift, if the test passes.
  std::optional<double> prove(double shift);

 private:
  struct Factorization;
  std::unique_ptr<Factorization> factorization_;
  SparseMatrix bordered_;  // Upper triangle, in elimination order, divided by the scale.
  Index size_;
  double scale_;
  Index expected_negative_ = 0;
  Vector border_allowance_;  // Taken off the border's diagonal beforehand, to cover its rounding errors.
};

}  // namespace sdcut::detail
