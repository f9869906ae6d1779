#include "sdp/run.hpp"

#include <algorithm>

#include "proof/lanczos.hpp"

namespace sdcut::detail {
namespace {

Vector confining_radii(const SdpModel& model) {
  Vector radii = Vector::Zero(model.null_basis.cols() + model.ball_vectors.cols());
  if (const Member* balls = model.find(Member::Role::balls)) {
    radii.tail(model.ball_vectors.cols()) = balls->family->targets.cwiseSqrt();
  }
  return radii;
}

std::vector<Index> narrow_directions(const SdpModel& model, const Vector& radii) {
  std::vector<Index> narrow;
  for (Index k = 0; k < radii.size(); ++k) {
    if (radii[k] * radii[k] <= 1e-4 * model.trace) narrow.push_back(k);
  }
  return narrow;
}

/// Without a limit of the caller's, a very large problem gets fewer steps, so that it ends in about a minute.
int iteration_limit(const SdpModel& model, const Options& options) {
  constexpr double kMostSteps = 20000;
  if (options.max_iterations > 0) return options.max_iterations;
  if (std::isfinite(options.time_limit)) return static_cast<int>(kMostSteps);
  const double step_work = model.cost.work() + 50 * static_cast<double>(model.size);
  return static_cast<int>(std::clamp(5e9 / step_work, 100.0, kMostSteps));
}

double spectral_scale(const SdpModel& model, const Block& narrow) {
  // The cost has Frobenius norm 1, so this is the root mean square of its eigenvalues.
  const double typical = 1 / std::sqrt(static_cast<double>(model.size));
  const Restricted matrix(model.cost, orthonormal_basis(narrow), 0);
  Random random(0);
  Lanczos lanczos(matrix, random);
  lanczos.advance(6);
  return std::max((lanczos.highest() - lanczos.lowest()) / 2, 1e-3 * typical);
}

}  // namespace

Run::Run(const SdpModel& model, const Options& options, const Deadline& deadline)
    : model(model),
      options(options),
      deadline(deadline),
      random(options.seed),
      most_iterations(iteration_limit(model, options)),
      confined(side_by_side(model.null_basis, model.ball_vectors)),
      radii(confining_radii(model)),
      narrow(narrow_directions(model, radii)),
      scale(spectral_scale(model, confined(Eigen::indexing::all, narrow))),
      certifier(model, scale, deadline, options.seed),
      rounder(model, options, deadline),
      multipliers(Vector::Zero(model.constraint_count())) {}

double Run::allowance(double value) const {
  // An optimum of zero has no relative tolerance, so values this far below the cost's range count as zero.
  const double floor = 1e-5 * scale * model.trace;
  const double magnitude = std::max(std::abs(model.to_user(value) / model.unit), floor);
  return 0.9 * options.tolerance / (1 + options.tolerance) * magnitude;
}

Assessment Run::assess() const {
  Assessment result;
  const Vector residuals = model.residuals(factor);
  const Block product = model.cost * factor;
  result.cost = inner(factor, product);
  result.norm = cross(factor, factor).norm();
  double signed_penalty = 0;
  double unsigned_penalty = 0;
  double square = 0;
  for (Index i = 0; i < residuals.size(); ++i) {
    const double excess = model.is_inequality(i) ? std::max(residuals[i], 0.0) : residuals[i];
    signed_penalty += multipliers[i] * excess;
    unsigned_penalty += std::abs(multipliers[i] * excess);
    square += excess * excess;
  }
  // At the optimal multipliers the signed penalty would do. A share of the unsigned one covers their error.
  result.penalty = std::max(signed_penalty, 0.0) + 0.2 * unsigned_penalty;
  if (model.null_basis.cols() > 0) {
    const Block stray = cross(model.null_basis, factor);
    const Block pull = cross(model.slack(multipliers) * model.null_basis, factor);
    result.penalty += 2 * pull.rowwise().norm().dot(stray.rowwise().norm()) + scale * stray.squaredNorm();
    square += std::pow(stray.squaredNorm(), 2);
  }
  result.upper = result.cost + result.penalty;
  result.violation = std::sqrt(square) / result.norm;
  return result;
}

bool Run::nearly_feasible(const Assessment& assessment) const {
  return assessment.violation <= options.tolerance;
}

double Run::goal(const Assessment& assessment) const {
  const double upper =
      nearly_feasible(assessment) ? std::min(assessment.upper, rounder.cost()) : rounder.cost();
  return std::isfinite(upper) ? upper - allowance(upper) : upper;
}

bool Run::prove(double goal) {
  if (!std::isfinite(goal)) return false;
  if (certifier.bound() < goal) certifier.attempt(multipliers, factor, goal);
  return certifier.bound() >= goal;
}

void Run::round_early() {
  if (model.domain != Domain::matching || iterations < next_rounding_) return;
  rounder.round(factor, 0);
  next_rounding_ = 2 * iterations + 5;
}

bool Run::is_outdone(double value) const {
  return options.method == Method::automatic && !options.sigma && options.known_bound &&
         value <= (*options.known_bound - model.constant) / model.unit;
}

bool Run::prove_infeasible() { return prove(certifier.ceiling() + 1e-6 * scale * model.trace); }

bool Run::next_iteration() {
  if (out_of_iterations() || deadline.expired(Stage::relax)) return false;
  ++iterations;
  report(Stage::relax);
  return true;
}

void Run::report(Stage stage) const {
  if (!options.progress) return;
  const double best =
      rounder.best().size() > 0 ? model.to_user(rounder.cost()) : std::numeric_limits<double>::quiet_NaN();
  const double bound = model.user_bound(certifier.bound());
  if (!options.progress(
          {stage, iterations, deadline.seconds(), model.to_user(relaxation), bound, best, dual})) {
    deadline.interrupt();
  }
}

void normalize_factor(const SdpModel& model, Block& factor) {
  if (!model.unit_diagonal()) {
    if (factor.isZero(0)) factor.setOnes();
    factor *= std::sqrt(model.trace) / factor.norm();
    return;
  }
  for (auto row : factor.rowwise()) {
    if (row.squaredNorm() < 1e-200) row[0] = 1;
    row.normalize();
  }
}

}  // namespace sdcut::detail
