#include "sdp/dual_function.hpp"

#include <algorithm>

namespace sdcut::detail {
namespace {

// A large matrix's eigenspace takes only a few steps at each evaluation, and more if the ascent lasts.
constexpr Index kLargestExact = 450;
constexpr int kFirstSteps = 4;
constexpr int kEvaluationsAtOneEffort = 150;
constexpr double kSingleResidual = 3e-7;  // The least that single precision reaches, over the cost's scale.

/// The level t at which the rising values are short of it by `volume` in all, and how many lie below it.
std::pair<double, Index> fill(const Vector& values, double volume) {
  double sum = 0;
  for (Index count = 1;; ++count) {
    sum += values[count - 1] - values[0];
    const double height = (volume + sum) / static_cast<double>(count);
    if (count == values.size() || height <= values[count] - values[0]) return {height, count};
  }
}

}  // namespace

DualFunction::DualFunction(Run& run) : run_(run), eigenspace_(run.factor, run.random) {
  if (run.model.size > kLargestExact) eigenspace_.steps = kFirstSteps;
}

bool DualFunction::sharpen() {
  if (eigenspace_.thorough() || eigenspace_.sure()) return false;
  eigenspace_.steps *= 2;
  return true;
}

DualPoint DualFunction::evaluate(const Vector& multipliers, double sigma, bool surely) {
  if (run_.iterations % kEvaluationsAtOneEffort == kEvaluationsAtOneEffort - 1 && !surely) sharpen();
  const int usual_steps = eigenspace_.steps;
  if (surely) eigenspace_.steps = std::numeric_limits<int>::max();
  eigenspace_.rough = !eigenspace_.thorough() && accuracy_ * sigma > kSingleResidual * run_.scale;
  const SdpModel& model = run_.model;
  const double weight = sigma / model.trace;
  const Restricted slack(model.slack(multipliers), model.null_basis, run_.scale + 2 * sigma);
  // The value's error goes with the square of the residuals.
  const auto need = [&](const Vector& values) {
    const auto [height, count] = fill(values, 2 * sigma);
    return Need{count, (surely ? std::max(accuracy_, std::sqrt(run_.options.tolerance)) : accuracy_) * height,
                values[0] + height};
  };
  const Eigenpairs& pairs =
      eigenspace_.update(slack, need, [&] { return run_.deadline.expired(Stage::relax); });

  const auto [height, count] = fill(pairs.values, 2 * sigma);
  const Vector above = pairs.values.head(count).array() - pairs.values[0];
  const Vector spectrum = (height - above.array()).max(0) / (2 * weight);
  eigenspace_.steps = usual_steps;
  DualPoint point;
  point.sure = eigenspace_.sure();
  point.factor = pairs.vectors.leftCols(count) * spectrum.cwiseSqrt().asDiagonal();
  point.gradient = model.residuals(point.factor);
  point.bound = model.trace * pairs.values[0] - multipliers.dot(model.targets);
  point.value =
      point.bound + spectrum.dot(above) + weight * (spectrum.squaredNorm() - model.trace * model.trace);

  const Vector moved = (multipliers + point.gradient).cwiseMax(model.lowest_multiplier) - multipliers;
  accuracy_ = std::clamp(0.3 * moved.norm() / spectrum.norm(), 1e-6, 0.05);
  return point;
}

}  // namespace sdcut::detail
