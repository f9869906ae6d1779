// What a Problem says about an x, in the user's own terms. Every answer is judged here before it is kept.
#pragma once

#include "problem/statement.hpp"

namespace sdcut::detail {

/// Whether the constraint holds: exactly if the terms that x makes count are whole, and else up to their
/// rounding.
bool holds_at(const Constraint& constraint, const Vector& x);

/// Whether x is in the domain, and meets every constraint.
bool is_feasible(const Statement& statement, const Vector& x);

/// The objective less its constants, which would cost it digits.
double varying_value(const Statement& statement, const Vector& x);

struct ObjectiveScale {
  explicit ObjectiveScale(const Statement& statement);

  double constant = 0;
  double magnitude = 0;            // The sum of the other coefficients' magnitudes.
  bool whole = true;               // Whether any two of its values differ by a whole number.
  bool whole_coefficients = true;  // Likewise, though its sums may be too large to be exact.
  bool never_gains = false;        // The variables are bits, and none of their terms can improve on 0.
  double error = 0;                // How far a Kronecker term may be from what it stands for.
};

/// The largest multiple of 1/8 of which all the values are multiples, while their sums stay exact in double
/// precision. It is 0 if there is none.
class CommonDivisor {
 public:
  void add(double value);
  [[nodiscard]] bool exact() const { return exact_; }
  [[nodiscard]] double size() const { return exact_ ? static_cast<double>(eighths_) / 8 : 0; }
  [[nodiscard]] double total() const { return total_; }

 private:
  std::int64_t eighths_ = 0;
  double total_ = 0;
  bool exact_ = true;
};

}  // namespace sdcut::detail
