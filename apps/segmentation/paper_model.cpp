#include "common/vision/affinity.hpp"
#include "segmentation/models.hpp"

namespace sdcut::app {
namespace {

constexpr double kKappa = 0.5625;  // How firmly the marks hold.
constexpr int kMostHalvings = 4;
constexpr int kBiasedModes = 25;

Vector to_unit_range(const Vector& scores) {
  return (scores.array() - scores.minCoeff()) / std::max(scores.maxCoeff() - scores.minCoeff(), 1e-300);
}

Problem paper_program(const SparseMatrix& weights, const Vector& sides, double balance, double kappa) {
  const Index n = sides.size();
  Problem problem = Problem::spins(n);
  problem.minimize(quadratic_form(weights / -4) + Constant{weights.sum() / 4});
  problem.require(Square{Vector::Ones(n)} <=
                  std::pow(std::max(balance * static_cast<double>(n), static_cast<double>(n % 2)), 2));
  const Vector object = sides.cwiseMax(0) / sides.cwiseMax(0).sum();
  const Vector background = sides.cwiseMin(0) / sides.cwiseMin(0).sum();
  const Vector degrees = (weights * Vector::Ones(n)).cwiseMax(1e-300);
  for (const Vector& marks : {object, background, Vector(object - background)}) {
    const Vector spread = weights * marks.cwiseQuotient(degrees);  // P't, with P = D^-1 W.
    problem.require(Square{spread} >= kappa * std::pow(spread.lpNorm<1>(), 2));
  }
  return problem;
}

}  // namespace

RegionAnswer paper_model(const Regions& regions, const Vector& sides, const SegmentOptions& options,
                         const Job& job) {
  const SparseMatrix weights = gaussian_affinity(regions);
  Result result;
  // Marks of the two sides that lie close together cannot all hold as firmly as the paper asks.
  for (int halvings = 0; result.x.size() == 0 && halvings <= kMostHalvings; ++halvings)
    result = job.solve(paper_program(weights, sides, options.balance, std::ldexp(kKappa, -halvings)),
                       options.solver);
  if (result.x.size() == 0) return {std::move(result), {}};
  if (result.x.dot(sides.cwiseMax(0)) < 0) result.x = -result.x;
  const Vector scores = to_unit_range(result.factor * (result.factor.transpose() * result.x));
  return {std::move(result), scores};
}

RegionAnswer biased_normalized_cut(const Regions& regions, const Vector& sides, const SegmentOptions& options,
                                   const Job& job) {
  const SparseMatrix weights = gaussian_affinity(regions);
  const auto [matrix, roots] = normalized_laplacian(weights);
  const Matrix modes =
      lowest_modes(matrix, roots, static_cast<int>(std::clamp<Index>(regions.count() - 1, 1, kBiasedModes)),
                   options.solver);
  const Vector values = modes.cwiseProduct(matrix * modes).colwise().sum();
  // Each mode counts by its agreement with the marks, over its eigenvalue less gamma = -(the mean
  // eigenvalue).
  const Vector agreement = modes.transpose() * roots.cwiseProduct(sides.cwiseMax(0));
  const Vector scores = to_unit_range(
      (modes * Vector(agreement.array() / (values.array() + values.mean() + 1e-12))).cwiseQuotient(roots));

  // The threshold is the one with the least normalised cut.
  const SparseMatrix cuts = laplacian(weights) / 4;
  const Vector degrees = roots.cwiseAbs2();
  Vector best = sides.cwiseMax(0) * 2 - Vector::Ones(sides.size());
  double least = std::numeric_limits<double>::infinity();
  for (int step = 1; step < 40; ++step) {
    const Vector x = 2 * (scores.array() > step / 40.0).cast<double>() - 1;
    const double normalized = x.dot(cuts * x) / (std::pow(degrees.sum(), 2) - std::pow(degrees.dot(x), 2));
    if (normalized >= 0 && normalized < least) best = x;
    if (normalized >= 0) least = std::min(least, normalized);
  }

  // The baseline proves nothing itself, so the bound is the spectral one for a cut with these sizes.
  Problem problem = Problem::spins(regions.count());
  problem.minimize(Sparse{cuts}).require(Square{Vector::Ones(regions.count())} == std::pow(best.sum(), 2));
  Options solver = options.solver;
  solver.rounding = Rounding::none;
  Result result = job.solve(problem, solver);
  result.x = best;
  result.objective = problem.evaluate(best);
  result.gap = relative_gap(result.objective, result.bound);
  return {std::move(result), scores};
}

}  // namespace sdcut::app
