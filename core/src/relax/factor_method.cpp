// Descent on the factor. Its multipliers are the dual's u, so each pause can test them as a certificate.
#include <algorithm>
#include <cstdio>

#include "algebra/lapack.hpp"
#include "relax/descent.hpp"
#include "relax/methods.hpp"

namespace sdcut::detail {
inline double K(const char* n, double d) {
  const char* v = getenv(n);
  return v ? atof(v) : d;
}
namespace {

constexpr int kStepsBetweenLooks = 5;
constexpr int kMostInnerSteps = 100;   // Between two updates of the multipliers.
constexpr double kSingleFloor = 2e-6;  // The residual, over the scale, that single precision can reach.
constexpr double kDoubleFloor = 1e-14;
constexpr double kMostEntries = 1.3e7;  // In the factor, beyond which its rank is not raised.
constexpr double kMostStiffness = 1e6;

class FactorMethod {
 public:
  FactorMethod(Run& run, int most_steps)
      : run_(run), model_(run.model), lagrangian_(run), last_step_(run.iterations + most_steps) {}

  Ending solve() {
    while (true) {
      if (const auto ending = precise_ ? descend<double>() : descend<float>()) return *ending;
    }
  }

 private:
  /// Descends at one rank and precision. Returns nothing when one of them has changed.
  template <class T>
  std::optional<Ending> descend() {
    Descent<T> descent(run_, lagrangian_, run_.factor);
    const double floor = run_.scale * (precise_ ? kDoubleFloor : kSingleFloor);
    double inner_start = descent.residual();
    int inner_steps = 0;
    while (true) {
      bool moving = true;
      for (int step = 0; step < kStepsBetweenLooks && moving; ++step, ++inner_steps) {
        run_.relaxation = lagrangian_.cost();
        if (run_.iterations >= last_step_ || !run_.next_iteration()) {
          publish(descent);
          return run_.iterations >= last_step_ && !run_.out_of_iterations() ? Ending::stalled
                                                                            : Ending::stopped;
        }
        moving = descent.step();
      }
      const double residual = descent.residual();
      const double wanted = strictness_ * run_.allowance(lagrangian_.cost()) / model_.trace;
      const bool stuck = !moving || residual <= floor * lagrangian_.stiffness();
      const bool settled = stuck || residual <= wanted;

      bool feasible = true;
      if (settled) {
        publish(descent);
        const Assessment assessment = run_.assess();
        feasible =
            run_.nearly_feasible(assessment) && assessment.doubt <= 0.5 * run_.allowance(assessment.upper);
        if (K("DBG", 0))
          fprintf(
              stderr,
              "it %d t %.3f r %ld res %.2e wanted %.2e cost %.7g doubt %.2e viol %.2e stiff %g inc %.7g\n",
              run_.iterations, run_.watch.seconds(), run_.factor.cols(), residual / run_.scale,
              wanted / run_.scale, model_.to_user(assessment.cost),
              assessment.doubt / run_.allowance(assessment.upper), assessment.violation,
              lagrangian_.stiffness(), model_.to_user(run_.rounder.cost()));
        if (feasible) {
          if (run_.sigma > 0 && !is_cramped()) return Ending::converged;  // The dual finishes.
          if (run_.sigma == 0 && run_.prove(run_.goal(assessment))) return Ending::converged;
          strictness_ *= K("TIGHT", 0.4) * std::min(1.0, residual / wanted);
          if (!(strictness_ > 0)) strictness_ = 1e-12;
          if ((++failures_ >= K("FAILS", 2) || stuck || run_.sigma > 0) && raise_rank(stuck && precise_))
            return std::nullopt;
          if (stuck && std::exchange(precise_, true)) return Ending::stalled;
          if (stuck) return std::nullopt;
        }
      }

      if (!lagrangian_.has_constraints()) continue;
      const bool solved = settled || residual <= K("INNER", 0.2) * inner_start;
      if (!solved &&
          inner_steps < (lagrangian_.has_general_constraints() ? kMostInnerSteps : 4 * kStepsBetweenLooks))
        continue;
      if (descent.value() > run_.certifier.ceiling()) {
        publish(descent);
        if (run_.prove_infeasible()) return Ending::infeasible;
      }
      const double infeasibility = lagrangian_.infeasibility();
      const bool lagging = solved && infeasibility > K("LAG", 0.5) * last_infeasibility_ &&
                           (!feasible || infeasibility * run_.scale * lagrangian_.stiffness() >
                                             K("BAL", 3) * residual * std::sqrt(model_.trace));
      if (K("DBG", 0) > 1)
        fprintf(stderr, "  outer it %d res %.2e infeas %.2e cost %.7g value %.7g stiff %g\n", run_.iterations,
                residual / run_.scale, infeasibility, model_.to_user(lagrangian_.cost()),
                model_.to_user(descent.value()), lagrangian_.stiffness());
      last_infeasibility_ = infeasibility;
      lagrangian_.update_multipliers();
      if (lagging) {
        if (lagrangian_.stiffness() >= kMostStiffness) {
          publish(descent);
          return Ending::stalled;
        }
        lagrangian_.stiffen(2);
      }
      descent.refresh(!lagging);
      inner_start = descent.residual();
      inner_steps = 0;
      if (lagging && lagrangian_.stiffness() > 16) {
        // A rank that is too low can leave the constraints out of reach; and stiff penalties need precision.
        publish(descent);
        const bool promoted = !std::exchange(precise_, true);
        if (raise_rank(lagrangian_.stiffness() > 256) || promoted) return std::nullopt;
      }
    }
  }

  template <class T>
  void publish(const Descent<T>& descent) {
    run_.factor = descent.point().template cast<double>();
    normalize_factor(model_, run_.factor);
    run_.multipliers = lagrangian_.multipliers();
  }

  /// Whether the factor uses every column that it has, so that the optimum may need more.
  [[nodiscard]] bool is_cramped() const {
    const Vector spectrum = eigenpairs(cross(run_.factor, run_.factor)).values;
    if (K("DBG", 0)) fprintf(stderr, "   spectrum %.2e\n", spectrum[0] / spectrum.mean());
    return run_.factor.cols() < highest_rank() && spectrum[0] > K("CRAMP", 0.02) * spectrum.mean();
  }

  /// Some optimum has r (r + 1) / 2 <= the number of constraints (Pataki); a regularised one may have more.
  [[nodiscard]] Index highest_rank() const {
    const auto constraints = static_cast<double>(model_.constraint_count() + 1);
    const double enough = run_.sigma > 0 ? static_cast<double>(model_.size) : std::sqrt(2 * constraints) + 2;
    return static_cast<Index>(
        std::min(enough, std::max(16.0, kMostEntries / static_cast<double>(model_.size))));
  }

  /// Adds small random columns, which grow along whatever directions C(u) still makes cheap.
  bool raise_rank(bool at_saddle) {
    const Index rank = run_.factor.cols();
    // New columns set the descent back, so there must be time to recover.
if (2 * run_.iterations > run_.most_iterations || run_.watch.remaining(Stage::relax) < run_.watch.seconds()) return false;
if (at_saddle ? rank >= highest_rank() : !is_cramped()) return false;
    const Index added = rank < 8 ? 2 : rank < 16 ? 4 : rank < 32 ? 8 : 16;
    const double size = K("KICK", 0.6) * std::sqrt(model_.trace / static_cast<double>(model_.size * added));
    run_.factor = side_by_side(run_.factor, size * random_block(model_.size, added, run_.random));
    normalize_factor(model_, run_.factor);
    lagrangian_.stiffen(1 / lagrangian_.stiffness());
last_infeasibility_ = std::numeric_limits<double>::infinity();
failures_ = 0;
strictness_ = std::min(kFirstStrictness, strictness_ * 4);
    return true;
  }

  /// The first certificate is tried when the residual is this share of the eigenvalue error that is allowed.
  const double kFirstStrictness = K("STRICT", 0.4);

  Run& run_;
  const Model& model_;
  Lagrangian lagrangian_;
  int last_step_;
  bool precise_ = false;
  double strictness_ = kFirstStrictness;
  int failures_ = 0;  // Of certificates, at this rank.
  double last_infeasibility_ = std::numeric_limits<double>::infinity();
};

}  // namespace

Ending descend_on_factor(Run& run, int most_steps) { return FactorMethod(run, most_steps).solve(); }

}  // namespace sdcut::detail
