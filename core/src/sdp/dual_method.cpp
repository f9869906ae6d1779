// Quasi-Newton ascent on the regularised dual, lowering sigma in stages.
#include <algorithm>

#include "sdp/dual_function.hpp"
#include "sdp/methods.hpp"
#include "sdp/quasi_newton.hpp"

namespace sdcut::detail {
namespace {

constexpr double kFirstSigma = 0.1;  // From a cold start, in units of the cost's scale.
constexpr double kSigmaStep = 0.2;
constexpr double kStageGap = 0.1;  // Of what the regulariser is worth: the gap at which sigma is lowered.
constexpr double kFading = 0.3;
constexpr int kMostRestarts = 3;  // In a row without progress.

class DualMethod {
 public:
  explicit DualMethod(Run& run)
      : run_(run), model_(run.model), function_(run), best_multipliers_(run.multipliers) {}

  Ending solve() {
    run_.sigma = first_sigma();
    for (int restarts = 0; !ending_;) {
      const double sigma = run_.sigma;
      const double before = best_value_;
      // In these units the first step, of length 1, moves the eigenvalues by about the width of X's band.
      const double unit =
          std::min(sigma, run_.scale) * (model_.unit_diagonal() ? std::sqrt(model_.trace) / 4 : 1);
      const Smooth negated = [&](const Vector& point, Vector& gradient) -> std::optional<double> {
        const DualPoint dual = function_.evaluate((unit * point).cwiseMax(model_.lowest_multiplier), sigma);
        if (!visit((unit * point).cwiseMax(model_.lowest_multiplier), dual)) return std::nullopt;
        gradient = -dual.gradient;
        return -dual.value / unit;
      };
      const bool ended = minimize_smooth(negated, best_multipliers_ / unit, model_.lowest_multiplier);
      if (!ended && function_.sharpen()) {
        best_value_ = -std::numeric_limits<double>::infinity();
        continue;
      }
      restarts = ended || best_value_ > before ? 0 : restarts + 1;
      if (ending_ || (!ended && restarts < kMostRestarts)) continue;
      if (is_last_stage()) {
        ending_ = Ending::stalled;
      } else {
        run_.sigma = std::max(sigma * kSigmaStep, run_.options.sigma.value_or(0));
        best_value_ = -std::numeric_limits<double>::infinity();
        restarts = 0;
      }
    }
    return *ending_;
  }

 private:
  [[nodiscard]] double first_sigma() const {
    const bool warm = run_.iterations > 0 || run_.options.start.multipliers.size() > 0;
    const double cold = kFirstSigma * run_.scale;
    if (run_.options.sigma) return warm ? *run_.options.sigma : std::max(*run_.options.sigma, cold);
    return warm ? std::min(cold, 10 * run_.allowance(run_.assess().cost) / model_.trace) : cold;
  }

  [[nodiscard]] bool is_last_stage() const {
    return run_.sigma <= run_.options.sigma.value_or(1e-13 * run_.scale);
  }

  /// Takes note of one evaluation. Returns whether this stage should go on.
  bool visit(const Vector& multipliers, const DualPoint& dual) {
    const bool more = run_.next_iteration();
    // Near the optimum the values tie to rounding, while the factor still improves.
    // A rough value may be too high, so the mark that it sets fades.
    if (!dual.sure && std::isfinite(best_value_))
      best_value_ += kFading * std::min(dual.value - best_value_, 0.0);
    const bool close =
        !dual.sure && dual.value >= best_value_ - run_.options.tolerance * std::abs(dual.value);
    if (close || dual.value >= best_value_ - 1e-13 * run_.scale * model_.trace) {
      best_value_ = std::max(best_value_, dual.value);
      run_.dual = dual.value;
      run_.multipliers = best_multipliers_ = multipliers;
      run_.factor = dual.factor;
      normalize_factor(model_, run_.factor);
      if (!judge(dual)) return false;
    }
    if (!more) ending_ = Ending::stopped;
    return more;
  }

  bool judge(const DualPoint& dual) {
    if (dual.bound > run_.certifier.ceiling() && run_.prove_infeasible()) return end(Ending::infeasible);
    const Assessment assessment = run_.assess();
    run_.relaxation = assessment.cost;
    const double regularizer = run_.sigma * (std::pow(assessment.norm, 2) / model_.trace - model_.trace);
    const double own_gap = assessment.upper + regularizer - dual.value;
    const double allowed = run_.allowance(assessment.upper);
    if (run_.options.sigma) {
      if (!is_last_stage()) return own_gap > kStageGap * run_.sigma * model_.trace;
      const double own_allowed =
          run_.options.tolerance * std::max(std::abs(dual.value), 1e-5 * run_.scale * model_.trace);
      // A rounded answer is a feasible point too, and often the optimum of a matching.
      run_.round_early();
      const double upper =
          std::min(run_.rounder.cost(), run_.nearly_feasible(assessment) ? dual.value + own_gap : INFINITY);
      if (upper - dual.value > own_allowed) return true;
      if (!dual.sure) best_value_ = run_.dual = function_.evaluate(run_.multipliers, run_.sigma, true).value;
      return upper - run_.dual > own_allowed || end(Ending::converged);
    }

    run_.round_early();
    const double goal = run_.goal(assessment);
    if (dual.bound >= goal + 0.15 * allowed && run_.iterations >= next_proof_) {
      if (run_.prove(goal)) return end(Ending::converged);
      next_proof_ = run_.iterations + 5;
    }
    // What sigma itself keeps between the bound and the optimum.
    const double sigma_gap = dual.value - regularizer - dual.bound;
    const double remaining = std::max(own_gap, assessment.violation * run_.sigma * model_.trace);
    return is_last_stage() || sigma_gap < 0.4 * allowed || remaining > 0.5 * sigma_gap;
  }

  bool end(Ending ending) {
    ending_ = ending;
    return false;
  }

  Run& run_;
  const SdpModel& model_;
  DualFunction function_;
  Vector best_multipliers_;
  double best_value_ = -std::numeric_limits<double>::infinity();

  int next_proof_ = 0;
  std::optional<Ending> ending_;
};

}  // namespace

Ending ascend_dual(Run& run) { return DualMethod(run).solve(); }

}  // namespace sdcut::detail
