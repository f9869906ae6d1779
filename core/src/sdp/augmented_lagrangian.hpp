// The augmented Lagrangian in the factor:
//   <A, VV'> + s ||V'V||^2 + penalties,
// on unit rows where the diagonal is fixed, and otherwise on the sphere ||V||^2 = eta.
#pragma once

#include "sdp/run.hpp"

namespace sdcut::detail {

class AugmentedLagrangian {
 public:
  /// Takes its first multipliers from the run.
  explicit AugmentedLagrangian(const Run& run);

  /// Returns the value, and sets half the gradient along the manifold, which is C(u) V.
  template <class T>
  double evaluate(const Rows<T>& factor, Rows<T>& gradient);

  // The rest describe the point that was evaluated last.

  /// The multipliers u that the point suggests.
  [[nodiscard]] Vector multipliers() const;
  [[nodiscard]] double cost() const { return cost_; }

  /// How far those multipliers are from the present ones, in units of the constraints.
  [[nodiscard]] double infeasibility() const;
  void update_multipliers();

  void stiffen(double factor) { stiffness_ *= factor; }
  [[nodiscard]] double stiffness() const { return stiffness_; }
  [[nodiscard]] bool has_general_constraints() const { return has_general_; }
  [[nodiscard]] bool has_constraints() const { return has_general_ || run_.radii.size() > 0; }

  /// Weights for the rows that even out the curvature among them.
  [[nodiscard]] Vector row_weights() const;

 private:
  template <class T>
  double add_confinement(const Rows<T>& factor, Rows<T>& gradient);
  template <class T>
  double add_family(const Member& member, const Rows<T>& factor, Rows<T>& gradient);

  const Run& run_;
  const SdpModel& model_;
  bool has_general_ = false;
  double stiffness_ = 1;

  // Constraints with a number as their multiplier.
  Vector penalties_;
  Vector held_, suggested_;

  // Null vectors and balls confine V'q itself. Their multipliers are vectors, so they stay finite.
  BothPrecisions confined_;
  Vector lifts_;  // Added to u for a narrow direction along which the cost falls steeply.
  Block held_forces_, forces_;

  Vector normal_;  // The gradient's part along each row, or along the whole factor.
  double cost_ = 0;
};

}  // namespace sdcut::detail
