// Why a result is optimal. Proof is the only class that gives a result its status.
//
// The solver's steps, and the applications, offer a Proof two kinds of things: answers that meet the
// constraints, and lower bounds that they have certified. It keeps the best of each. The result is `optimal`
// if the bound reaches OptimalityRule::optimal_cutoff of the answer's value, and `infeasible` if the bound is
// infinite. An answer that is no worse than one which an earlier solve proved optimal is optimal too. Any
// other status only says why the work ended, and an interrupt is always reported as such.
//
// All numbers here are values: the objective less its constant, and negated if it is maximised. So lower is
// better.
#pragma once

#include <algorithm>
#include <cmath>
#include <sdcut/solve.hpp>
#include <vector>

namespace sdcut::detail {

inline constexpr double kNotKnown = std::numeric_limits<double>::quiet_NaN();

enum class Sense { minimize = 1, maximize = -1 };

/// How near a bound must come to an answer. `rule_for`, in pipeline.cpp, derives the numbers of a solve.
struct OptimalityRule {
  /// With the caller's gaps, for values that are exact and have no step.
  static OptimalityRule of(const Options& options, Sense sense) {
    const bool usual = options.optimality_gap == kUsualOptimalityGap;
    return {.sign = static_cast<double>(sense),
            .optimality_gap = options.exact && usual ? 0 : options.optimality_gap,
            .gap = options.gap,
            .absolute_gap = options.absolute_gap};
  }

  [[nodiscard]] double to_objective(double value) const { return sign * (value + offset); }
  [[nodiscard]] double to_value(double objective) const { return sign * objective - offset; }

  /// The least bound that proves an answer of this value optimal.
  [[nodiscard]] double optimal_cutoff(double value) const {
    if (std::isinf(value)) return value;
    // If values lie a step apart, a bound that is less than a step below leaves no room for a better one.
    if (step > 0) return std::min(std::nextafter(value - step + 2 * rounding + model_error, value), value);
    // Otherwise the two may differ by rounding error, or relatively by `optimality_gap`.
    return value - std::max(rounding_allowance, within(optimality_gap, value)) + model_error;
  }

  /// The least bound that ends the work on an answer of this value: that, or one as near as the caller asked
  /// for.
  [[nodiscard]] double cutoff(double value) const {
    if (std::isinf(value)) return value;
    const double asked = std::max(absolute_gap - 2 * rounding, within(gap, value)) - model_error;
    return std::min(optimal_cutoff(value), value - std::max(asked, 0.0));
  }

  double sign = 1, offset = 0;  // The objective is sign * (value + offset).
  double step = 0;              // Any two values differ by a multiple of this; 0 if no such number is known.
  bool whole_step = true;       // False for a step such as 0.01, which holds only up to rounding.
  double rounding = 0;          // At least the rounding error in a value.
  // The most that rounding errors can put between an optimum and its best bound, which sums many values.
  double rounding_allowance = 0;
  // How far the stated objective may be from the one that it stands for, as when a kernel is cut short.
  double model_error = 0;
  double optimality_gap = 0, gap = 0, absolute_gap = 0;  // As in Options.

 private:
  /// The distance at which the reported gap is at most `share`. That gap is over the larger of the two
  /// magnitudes, and the reported bound gives up a value's rounding once more.
  [[nodiscard]] double within(double share, double value) const {
    return share / (1 + share) * std::abs(value + offset) - 2 * rounding;
  }
};

class Proof {
 public:
  explicit Proof(const OptimalityRule& rule) : rule_(rule) {}

  /// The answer must meet the constraints. It is kept if it is the best so far.
  void offer_answer(const Vector& answer, double value);
  /// No answer may have a lower value. It is kept if it is the highest so far. Both functions throw
  /// std::logic_error if the bound passes the answer by more than rounding can explain, since one is then
  /// false.
  void offer_bound(double bound, Certificate certificate);
  /// For an application: the bound of a solve of its program, and what that solve has proved optimal.
  void offer_bound_of(const Summary& solved);

  [[nodiscard]] bool has_answer() const { return std::isfinite(value_); }
  [[nodiscard]] const Vector& answer() const { return answer_; }
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] Certificate certificate() const { return certificate_; }
  [[nodiscard]] const OptimalityRule& rule() const { return rule_; }

  /// A bound of this much would end the work. It is infinite while there is no answer.
  [[nodiscard]] double cutoff() const { return rule_.cutoff(value_); }
  [[nodiscard]] bool is_closed() const { return bound_ >= cutoff() || is_optimal(); }
  /// Any bound as the user is told it: as an objective, and rounded outward.
  [[nodiscard]] double reported(double bound) const;

  /// Fills in the status, the objective, the bound, the gap and the certificate. The status of `work` says
  /// how the work ended. `objective` is the answer's, if the caller has it with less rounding than its value.
  [[nodiscard]] Summary summary(Summary work, std::optional<double> objective = {}) const;

 private:
  [[nodiscard]] bool is_optimal() const {
    return has_answer() && (bound_ >= rule_.optimal_cutoff(value_) || value_ <= proved_value_);
  }
  [[nodiscard]] Status status(Status ending) const;
  void check() const;

  static constexpr double kNone = std::numeric_limits<double>::infinity();
  OptimalityRule rule_;
  Vector answer_;
  double value_ = kNone, bound_ = -kNone;
  double proved_value_ = -kNone;  // Of an answer that an earlier solve has proved optimal.
  Certificate certificate_ = Certificate::gershgorin;
};

/// The summary of a solve, for an application that returns another answer to the same program.
Summary with_answer(const Summary& solved, double objective, const OptimalityRule& rule);

/// The summary of a job that the time limit or an interrupt stopped outside the solver. Its result is then
/// not all that the program would have given, so it is not called optimal.
Summary stopped_by(Summary summary, Status stop);

/// The summary of independent programs, whose objectives and bounds add up. Its status is the weakest of
/// theirs.
Summary sum_of(const std::vector<Summary>& summaries);

}  // namespace sdcut::detail
