// The lifted and scaled program that the solver works on:
//   minimise <A, X> over X >= 0 with trace(X) = eta, XQ = 0, and <B_i, X> = or <= b_i.
// X stands for zz'. The lifted variables z are +-1 for spins and bits and 0/1 for a matching. Where there are
// linear terms, the last of them (the homogenising variable) stands for the constant 1.
#pragma once

#include <optional>

#include "problem/family.hpp"

namespace sdcut::detail {

/// A run of the constraint vector that belongs to one family.
struct Member {
  enum class Role {
    diagonal,  // X_ii = 1
    balls,     // (q'z)^2 <= b with b > 0: V'q lies in a ball.
    general,
  };
  FamilyPointer family;
  Role role = Role::general;
  Index offset = 0;
};

struct SdpModel {
  const Statement* statement = nullptr;
  Domain domain = Domain::spins;
  MatchingShape matching;
  Index variables = 0;  // The problem's own.
  Index size = 0;       // The order of X.
  bool homogenized = false;
  double trace = 0;  // eta

  PartSum cost;       // A, of Frobenius norm 1.
  PartSum cost_rest;  // A less its low-rank part, which is the next two.
  std::shared_ptr<const BothPrecisions> cost_vectors;
  Vector cost_weights;
  double unit = 1;  // The problem's objective is unit * <A, X> + constant; unit < 0 maximises.
  double constant = 0;
  double cost_error = 0;  // How far the objective may be from the true one, in the problem's units.

  std::vector<Rule> rules;     // The user's constraints, lifted: what a rounded answer must meet.
  bool contradiction = false;  // Some constraint fails whatever X is.
  Block null_basis;  // Q, orthonormal. Such constraints leave no interior, so they get no multiplier.
  std::vector<Vector> null_vectors;  // As they were stated.
  double null_error = 0;             // How far rounding may have turned Q.
  Block ball_vectors;                // The unit vectors q of the balls.
  std::vector<Member> members;
  Vector targets;            // b
  Vector lowest_multiplier;  // 0 for an inequality, and minus infinity for an equality.

  [[nodiscard]] bool unit_diagonal() const { return domain == Domain::spins || domain == Domain::bits; }
  [[nodiscard]] Index constraint_count() const { return targets.size(); }
  [[nodiscard]] bool is_inequality(Index i) const { return lowest_multiplier[i] == 0; }
  [[nodiscard]] const Member* find(Member::Role role) const;

  [[nodiscard]] double to_user(double value) const { return unit * value + constant; }
  /// The same for a bound, which is rounded outward.
  [[nodiscard]] double user_bound(double bound) const;

  /// <B_i, VV'> - b_i for every constraint.
  [[nodiscard]] Vector residuals(const Block& factor) const;

  /// C(u) = A + the sum of u_i B_i.
  [[nodiscard]] PartSum slack(const Vector& multipliers) const;

  /// Between the problem's x and the lifted z.
  [[nodiscard]] Vector lift(const Vector& x) const;
  [[nodiscard]] Vector lower(const Vector& z) const;
};

/// The statement must outlive the model.
SdpModel build_model(const Statement& statement);

}  // namespace sdcut::detail
