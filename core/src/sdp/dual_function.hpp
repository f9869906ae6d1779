// The paper's regularised dual, with s = sigma / eta:
//   d(u) = min over X >= 0 with trace eta of <C(u), X> + s (||X||^2 - eta^2) - u'b.
// The minimiser is X = (tI - C(u))_+ / 2s, where the level t gives the right trace. Choosing t exactly is the
// best shift of u along the identity, which keeps the rank low from the first step.
#pragma once

#include "sdp/eigenspace.hpp"
#include "sdp/run.hpp"

namespace sdcut::detail {

struct DualPoint {
  double value = 0;   // d(u)
  Vector gradient;    // <B_i, X> - b_i
  Block factor;       // Of X.
  double bound = 0;   // eta * lambda_min - u'b, by the eigensolver's word.
  bool sure = false;  // If not, the eigenpairs are rough, and the value may be too high.
};

class DualFunction {
 public:
  explicit DualFunction(Run& run);

  /// With `surely`, the eigenpairs are found in full.
  DualPoint evaluate(const Vector& multipliers, double sigma, bool surely = false);
  /// Makes all further evaluations more exact. False if they already are.
  bool sharpen();

 private:
  const Run& run_;
  Eigenspace eigenspace_;
  double accuracy_ = 0.01;  // Of the eigenvectors; it tightens as the gradient shrinks.
};

}  // namespace sdcut::detail
