// The Burer-Monteiro method: descent on the factor V of X = VV', with an augmented Lagrangian for the
// constraints. Its multipliers are the dual's u, so each pause can test them as a certificate.
#include <algorithm>

#include "numeric/spectrum.hpp"
#include "sdp/descent.hpp"
#include "sdp/methods.hpp"

namespace sdcut::detail {
namespace {

constexpr int kStepsBetweenLooks = 5;

// The first certificate is tried when the residual is this share of the eigenvalue error that is allowed, and
// each further one when it has fallen by the same share again.
constexpr double kStrictness = 0.4;

// The residual, over the cost's scale, that each precision can reach.
constexpr double kSingleFloor = 2e-6;
constexpr double kDoubleFloor = 1e-14;

// Soft penalties with frequent updates give good multipliers sooner than stiff ones solved closely.
constexpr double kInnerDecrease = 0.5;
constexpr int kMostInnerSteps = 30;
constexpr double kImbalanceToStiffen = 15;  // Of the infeasibility over the residual.
constexpr double kMostSingleStiffness = 16;
constexpr double kMostStiffness = 1e6;

constexpr double kMostEntries = 1.3e7;  // In the factor, beyond which its rank is not raised.
constexpr int kStepsAtOneRank = 200;    // After which a constrained factor that is cramped gets more columns.

/// What the descent does after a look at its point.
struct Next {
  std::optional<Ending> ending{};
  bool restart = false;  // At another rank or precision.

  [[nodiscard]] bool leaves() const { return ending || restart; }
};

class BurerMonteiro {
 public:
  BurerMonteiro(Run& run, int most_steps)
      : run_(run),
        model_(run.model),
        lagrangian_(run),
        last_step_(std::int64_t{run.iterations} + most_steps) {}

  Ending solve() {
    while (true) {
      if (const Next next = precise_ ? descend<double>() : descend<float>(); next.ending) return *next.ending;
    }
  }

 private:
  /// Descends at one rank and precision.
  template <class T>
  Next descend() {
    Descent<T> descent(run_, lagrangian_, run_.factor);
    double inner_start = descent.residual();
    int inner_end = run_.iterations + kMostInnerSteps;
    while (true) {
      bool moving = true;
      for (int step = 0; step < kStepsBetweenLooks && moving; ++step) {
        run_.relaxation = lagrangian_.cost();
        const bool handing_over = run_.iterations >= last_step_ && !run_.out_of_iterations();
        if (handing_over || !run_.next_iteration()) {
          publish(descent);
          return {handing_over ? Ending::stalled : Ending::stopped};
        }
        moving = descent.step();
      }
      if (run_.is_outdone(lagrangian_.cost()) && is_surely_outdone(descent)) return {Ending::outdone};
      const double residual = descent.residual();
      const bool stuck = !moving || residual <= run_.scale * lagrangian_.stiffness() *
                                                    (precise_ ? kDoubleFloor : kSingleFloor);
      const bool settled = stuck || residual <= wanted_residual();
      if (settled) {
        publish(descent);
        if (const Next next = try_to_finish(residual, stuck); next.leaves()) return next;
      }

      const bool solved = settled || residual <= kInnerDecrease * inner_start;
      if (!lagrangian_.has_constraints() || (!solved && run_.iterations < inner_end)) continue;
      if (lagrangian_.has_general_constraints() || descent.value() > run_.certifier.ceiling()) {
        publish(descent);
        if (const Next next = try_shortcuts(descent.value(), residual); next.leaves()) return next;
      }
      const bool stiffened = update_multipliers(solved, residual);
      descent.refresh(!stiffened);
      inner_start = descent.residual();
      inner_end = run_.iterations + kMostInnerSteps;
      if (stiffened && lagrangian_.stiffness() > kMostSingleStiffness) {
        publish(descent);
        if (const Next next = relieve_stiffness(); next.leaves()) return next;
      }
    }
  }

  [[nodiscard]] double wanted_residual() const {
    return strictness_ * run_.allowance(lagrangian_.cost()) / model_.trace;
  }

  template <class T>
  void publish(const Descent<T>& descent) {
    run_.factor = descent.point().template cast<double>();
    normalize_factor(model_, run_.factor);
    run_.multipliers = lagrangian_.multipliers();
  }

  template <class T>
  bool is_surely_outdone(const Descent<T>& descent) {
    publish(descent);
    const Assessment assessment = run_.assess();
    return run_.nearly_feasible(assessment) && run_.is_outdone(assessment.upper);
  }

  /// At a point that is stationary enough: tests the certificate, and if it fails, finds out what is lacking.
  Next try_to_finish(double residual, bool stuck) {
    const Assessment assessment = run_.assess();
    if (!run_.nearly_feasible(assessment) || assessment.penalty > 0.5 * run_.allowance(assessment.upper)) {
      return {.restart = stuck && !std::exchange(precise_, true)};
    }
    // With a sigma, the dual finishes.
    if (run_.sigma > 0 ? !is_cramped() : run_.prove(run_.goal(assessment))) return {Ending::converged};
    strictness_ = std::max(1e-12, kStrictness * strictness_ * std::min(1.0, residual / wanted_residual()));
    const bool suspect_rank = ++failures_ >= 2 || stuck || run_.sigma > 0;
    if (suspect_rank && (is_cramped() || (stuck && precise_)) && raise_rank()) return {.restart = true};
    if (stuck && std::exchange(precise_, true)) return {Ending::stalled};
    return {.restart = stuck};
  }

  /// What can be decided before the constraints are met.
  Next try_shortcuts(double value, double residual) {
    if (value > run_.certifier.ceiling() && run_.prove_infeasible()) return {Ending::infeasible};
    run_.round_early();
    const double goal = run_.rounder.cost() - run_.allowance(run_.rounder.cost());
    if (run_.sigma == 0 && value > goal && residual < 4 * wanted_residual() &&
        run_.iterations >= next_proof_) {
      if (run_.prove(goal)) return {Ending::converged};
      next_proof_ = run_.iterations + run_.iterations / 4;
    }
    return {.restart = run_.iterations > raised_at_ + kStepsAtOneRank && is_cramped() && raise_rank()};
  }

  /// Returns whether the penalties were stiffened too, because the constraints lag behind the descent.
  bool update_multipliers(bool solved, double residual) {
    const double infeasibility = lagrangian_.infeasibility();
    const bool lagging = solved && infeasibility > 0.5 * last_infeasibility_ &&
                         infeasibility * run_.scale * lagrangian_.stiffness() >
                             kImbalanceToStiffen * residual * std::sqrt(model_.trace);
    last_infeasibility_ = infeasibility;
    lagrangian_.update_multipliers();
    if (lagging) lagrangian_.stiffen(2);
    return lagging;
  }

  /// Stiff penalties need precision, and hint that the rank is too low to meet the constraints.
  Next relieve_stiffness() {
    if (lagrangian_.stiffness() > kMostStiffness) return {Ending::stalled};
    const bool promoted = !std::exchange(precise_, true);
    const bool raised = (lagrangian_.stiffness() > 16 * kMostSingleStiffness || is_cramped()) && raise_rank();
    return {.restart = promoted || raised};
  }

  /// Whether the factor uses every column that it has, so that the optimum may need more.
  [[nodiscard]] bool is_cramped() const {
    const Vector spectrum = eigenpairs(cross(run_.factor, run_.factor)).values;
    return run_.factor.cols() < highest_rank() && spectrum[0] > 0.02 * spectrum.mean();
  }

  /// Some optimum has r (r + 1) / 2 <= the number of constraints (Pataki); a regularised one may have more.
  [[nodiscard]] Index highest_rank() const {
    const auto size = static_cast<double>(model_.size);
    const auto constraints = static_cast<double>(model_.constraint_count() + 1);
    const double enough = run_.sigma > 0 ? size : std::min(size + 1, std::sqrt(2 * constraints) + 2);
    return static_cast<Index>(std::min(enough, std::max(16.0, kMostEntries / size)));
  }

  /// Adds random columns, which grow along whatever directions C(u) still makes cheap.
  bool raise_rank() {
    const Index rank = run_.factor.cols();
    // New columns set the descent back, so there must be time to recover.
    const bool late = run_.iterations > run_.most_iterations / 2 ||
                      run_.deadline.remaining(Stage::relax) < run_.deadline.seconds();
    if (late || rank >= highest_rank()) return false;
    const Index added = rank < 8 ? 2 : rank < 16 ? 4 : rank < 32 ? 8 : 16;
    const double size = 0.6 * std::sqrt(model_.trace / static_cast<double>(model_.size * added));
    run_.factor = side_by_side(run_.factor, size * random_block(model_.size, added, run_.random));
    normalize_factor(model_, run_.factor);
    lagrangian_.stiffen(1 / lagrangian_.stiffness());
    last_infeasibility_ = std::numeric_limits<double>::infinity();
    failures_ = 0;
    raised_at_ = run_.iterations;
    strictness_ = std::min(kStrictness, 4 * strictness_);
    return true;
  }

  Run& run_;
  const SdpModel& model_;
  AugmentedLagrangian lagrangian_;
  std::int64_t last_step_;
  bool precise_ = false;
  double strictness_ = kStrictness;
  int failures_ = 0;  // Of certificates, at this rank.
  int raised_at_ = 0;
  int next_proof_ = 0;
  double last_infeasibility_ = std::numeric_limits<double>::infinity();
};

}  // namespace

Ending burer_monteiro(Run& run, int most_steps) { return BurerMonteiro(run, most_steps).solve(); }

}  // namespace sdcut::detail
