#include "sdp/relax.hpp"

#include <stdexcept>

#include "numeric/spectrum.hpp"
#include "sdp/methods.hpp"

namespace sdcut::detail {
namespace {

constexpr double kInfinite = std::numeric_limits<double>::infinity();

constexpr Index kLargestWideFactor =
    50'000;  // Beyond it, the few steps that there is time for need few columns.

// Where dense eigensolves are cheap, a factor that has not converged in so many steps hands over to the dual.
constexpr Index kLargestHandover = 600;
constexpr int kStepsBeforeHandover = 3000;

Index first_rank(const Run& run) {
  if (run.options.rank > 0) return std::min<Index>(run.options.rank, run.model.size + 1);

  if (run.options.method == Method::lowrank) return 2;
  if (run.options.method == Method::dual || run.model.size < 8) return 4;
  if (run.model.domain == Domain::matching) return 8;
  if (run.model.size > kLargestWideFactor) return 12;
  // Raising the rank later costs more steps than a few spare columns do.
  return run.model.size < 32 ? 8 : run.model.size < 1200 ? 16 : run.model.size < 3000 ? 24 : 32;
}

void take_start(Run& run) {
  const WarmStart& start = run.options.start;
  const SdpModel& model = run.model;
  if (start.multipliers.size() > 0 && start.multipliers.size() != model.constraint_count())
    throw std::invalid_argument("sdcut::solve: the warm start does not fit the problem");
  run.factor = random_block(model.size, std::max(first_rank(run), start.factor.cols()), run.random);
  if (start.factor.size() > 0) {
    // Columns of exact zeros would stay zero, so a little noise remains.
    run.factor *= 1e-4 * start.factor.norm() / run.factor.norm();
    run.factor.leftCols(start.factor.cols()) += start.factor;
  }
  normalize_factor(model, run.factor);
  if (start.multipliers.size() > 0) run.multipliers = start.multipliers.cwiseMax(model.lowest_multiplier);
  if (start.x.size() > 0) run.rounder.offer(start.x);
}

Ending relax(Run& run) {
  const Options& options = run.options;
  if (options.method == Method::spectral) return take_eigenvectors(run);
  if (options.method == Method::lowrank) return burer_monteiro(run, run.most_iterations);
  if (options.method == Method::dual) return ascend_dual(run);

  run.sigma = options.sigma.value_or(0);
  const bool small = run.model.size <= kLargestHandover && run.model.domain != Domain::matching;
  const Ending ending = burer_monteiro(run, small ? kStepsBeforeHandover : run.most_iterations);
  const bool unfinished = ending == Ending::stalled || (ending == Ending::converged && options.sigma);
  return unfinished ? ascend_dual(run) : ending;
}

/// How far below the best answer a bound would end the work, in the model's units.
double room_below_answer(const Run& run, const OptimalityRule& rule) {
  const double value = rule.to_value(run.model.to_user(run.rounder.cost()));
  return (value - rule.cutoff(value)) / std::abs(run.model.unit);
}

/// Whether more rounding could still pay.
bool has_room(const Run& run, const OptimalityRule& rule) {
  const double bound = rule.to_value(run.model.user_bound(run.certifier.bound())) + rule.model_error;
  return run.rounder.best().size() == 0 ||
         bound < rule.cutoff(rule.to_value(run.model.to_user(run.rounder.cost())));
}

/// If the relaxation is exact, the answer z is itself its solution, and gives the multipliers: C(u) z = 0.
void try_exact_certificate(Run& run, double relaxation, const OptimalityRule& rule) {
  const SdpModel& model = run.model;
  const Block z = run.rounder.best();
  if (!model.unit_diagonal() || z.size() == 0 || run.rounder.cost() > relaxation + run.allowance(relaxation))
    return;
  Vector multipliers = Vector::Zero(model.constraint_count());
  multipliers.head(model.size) = -(model.cost * z).cwiseProduct(z);
  run.certifier.attempt(multipliers, z, run.rounder.cost() - room_below_answer(run, rule) / 2);
}

void describe_relaxation(const Run& run, const Assessment& assessment, Result& result) {
  const double trace = run.model.trace;
  const Vector spectrum = eigenpairs(cross(run.factor, run.factor)).values;
  result.rank = static_cast<int>((spectrum.array() > 1e-4 * spectrum.maxCoeff()).count());
  result.iterations = run.iterations;
  result.relaxation = run.model.to_user(assessment.cost);
  // Without a dual stage: ||X||^2 >= 0 gives a value that the regularised dual reaches.
  const double dual = std::isnan(run.dual) ? run.certifier.bound() - run.sigma * trace : run.dual;
  result.regularized = {run.sigma, dual, assessment.cost, assessment.norm};
  result.factor = run.factor;
  result.multipliers = run.multipliers;
}

}  // namespace

Result relax_and_round(const Problem& problem, const Options& options, const Deadline& deadline,
                       const OptimalityRule& rule) {
  const SdpModel model = build_model(problem.statement());
  Result result;
  result.status = Status::infeasible;
  result.bound = model.to_user(kInfinite);
  result.relaxation = std::numeric_limits<double>::quiet_NaN();
  if (model.contradiction) return result;

  Run run(model, options, deadline);
  take_start(run);
  const Ending ending = relax(run);
  if (ending == Ending::infeasible) {
    result.certificate = run.certifier.certificate();
    result.iterations = run.iterations;
    return result;
  }
  const Assessment assessment = run.assess();
  run.relaxation = assessment.cost;
  const bool complete = ending == Ending::converged || ending == Ending::outdone;
  if (!complete || options.sigma || options.method == Method::spectral) {
    run.report(Stage::certify);
    // With a sigma, the multipliers themselves are further from the best than a fine test would gain.
    run.certifier.settle(run.multipliers, run.factor,
                         (options.sigma ? 1 : 0.25) * run.allowance(assessment.cost));
    if (run.certifier.bound() > run.certifier.ceiling()) return result;
  }

  run.report(Stage::round);
  run.rounder.round(run.factor, options.draws);
  if (has_room(run, rule)) run.rounder.deepen(run.factor);
  if (has_room(run, rule) && !deadline.stopped()) try_exact_certificate(run, assessment.cost, rule);

  describe_relaxation(run, assessment, result);
  result.bound = model.user_bound(run.certifier.bound());
  result.certificate = run.certifier.certificate();
  if (run.rounder.best().size() > 0) {
    result.x = model.lower(run.rounder.best());
    result.objective = problem.evaluate(result.x);
  } else if (!run.rounder.enabled()) {
    result.objective = result.relaxation;
  }
  result.gap = relative_gap(result.objective, result.bound);
  result.status = deadline.stopped().value_or(complete ? Status::converged : Status::iteration_limit);
  result.seconds = {0, run.certifier.seconds(), run.rounder.seconds()};
  return result;
}

}  // namespace sdcut::detail
