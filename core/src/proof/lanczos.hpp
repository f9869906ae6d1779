// The Lanczos iteration from a random start, for the ends of a spectrum.
#pragma once

#include <vector>

#include "proof/restricted.hpp"

namespace sdcut::detail {

class Lanczos {
 public:
  Lanczos(const Restricted& matrix, Random& random);

  void advance(int steps);

  [[nodiscard]] int steps() const { return static_cast<int>(diagonal_.size()); }
  /// Whether the Krylov space is complete, so that more steps add nothing.
  [[nodiscard]] bool exhausted() const { return exhausted_; }

  /// The extreme Ritz values, which lie inside the spectrum.
  [[nodiscard]] double lowest() const { return range_.first; }
  [[nodiscard]] double highest() const { return range_.second; }

  /// A number below every eigenvalue, except with a probability under 1e-10 over the start. It holds whatever
  /// the gaps and multiplicities are (Kuczynski and Wozniakowski, 1992). Minus infinity after too few steps.
  [[nodiscard]] double safe_lowest() const;

  /// The steps after which safe_lowest() would lie within `margin` of lowest().
  [[nodiscard]] double steps_for(double margin) const;

 private:
  [[nodiscard]] double confidence() const;

  const Restricted& matrix_;
  Block current_, previous_;
  std::vector<double> diagonal_, beside_;
  std::pair<double, double> range_;
  bool exhausted_ = false;
};

}  // namespace sdcut::detail
