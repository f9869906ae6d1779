// Turns multipliers into a bound that holds: eta * lambda_min(C(u)) - u'b, for any u of the right signs.
// All values are in the model's scaled units.
#pragma once

#include <limits>
#include <optional>
#include <sdcut/solve.hpp>

#include "problem/model.hpp"
#include "proof/deadline.hpp"
#include "proof/inertia.hpp"

namespace sdcut::detail {

class Certifier {
 public:
  /// `scale` is the size of a typical eigenvalue of the cost.
  Certifier(const SdpModel& model, double scale, const Deadline& deadline, std::uint64_t seed);

  /// Tries to prove a bound of at least `goal`, and gives up as soon as that looks false. `near` is a block
  /// close to the lowest eigenvectors of C(u). Returns an estimate, from above, of the best bound that u
  /// gives.
  double attempt(const Vector& multipliers, const Block& near, double goal);

  /// Proves as good a bound as u gives, to about the given precision, or as the remaining time allows.
  void settle(const Vector& multipliers, const Block& near, double precision);

  /// The best bound so far, and what it rests on.
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] Certificate certificate() const { return certificate_; }

  /// No X of the right trace costs more than this, so a higher bound proves that none is feasible.
  [[nodiscard]] double ceiling() const { return ceiling_; }
  [[nodiscard]] double seconds() const { return seconds_; }

 private:
  class Trial;

  void choose_test(const Restricted& matrix);
  void record(double bound, Certificate certificate);

  const SdpModel& model_;
  double scale_;
  const Deadline& deadline_;
  Random random_;
  std::optional<Certificate> test_;
  std::optional<EliminationPlan> plan_;
  double test_seconds_ = 0;  // A cautious guess at the time of one factorisation.
  double bound_ = -std::numeric_limits<double>::infinity();
  double ceiling_ = 0;
  Certificate certificate_ = Certificate::gershgorin;
  double seconds_ = 0;
};

}  // namespace sdcut::detail
