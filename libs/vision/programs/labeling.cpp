#include "vision/programs/labeling.hpp"

#include "graphs/matrices.hpp"

namespace sdcut::app {
namespace {

/// The program's variables are the regions that are not fixed. There is one even if none is free, since a
/// program needs a variable.
struct FreeRegions {
  explicit FreeRegions(const Vector& fixed) : variables(fixed.size(), -1) {
    for (Index i = 0; i < fixed.size(); ++i) variables[i] = fixed[i] == 0 ? count++ : -1;
    count = std::max(count, 1);
  }

  /// The free regions' rows.
  [[nodiscard]] Matrix select(const Eigen::Ref<const Matrix>& rows) const {
    Matrix chosen = Matrix::Zero(count, rows.cols());
    for (Index k = 0; k < rows.cols(); ++k) {
      for (Index i = 0; i < rows.rows(); ++i) {
        if (variables[i] >= 0) chosen(variables[i], k) = rows(i, k);
      }
    }
    return chosen;
  }

  std::vector<int> variables;  // Of each region; -1 for a fixed one.
  int count = 0;
};

/// A preference p costs (|p| - px) / 2, and a tie w costs w (1 - xy) / 2.
Expression labeling_cost(const Labeling& labeling, const FreeRegions& free, const Vector& fixed) {
  Vector slopes = labeling.preferences / -2;
  double constant = labeling.constant + labeling.preferences.lpNorm<1>() / 2 + slopes.dot(fixed);
  std::vector<Entry> couplings;
  for (const auto& [a, b, weight] : labeling.ties) {
    constant += weight * (1 - fixed[a] * fixed[b]) / 2;
    slopes[a] -= weight * fixed[b] / 2;
    slopes[b] -= weight * fixed[a] / 2;
    if (fixed[a] == 0 && fixed[b] == 0)
      couplings.push_back({free.variables[a], free.variables[b], weight / -4});
  }
  const LowRank& shared = labeling.shared;
  for (Index k = 0; k < shared.weights.size(); ++k) {
    const double given = shared.vectors.col(k).dot(fixed);
    constant += shared.weights[k] * given * given;
    slopes += 2 * shared.weights[k] * given * shared.vectors.col(k);
  }
  Expression cost =
      Sparse{symmetric_weights(couplings, free.count)} + Linear{free.select(slopes)} + Constant{constant};
  if (shared.weights.size() == 0) return cost;
  return std::move(cost) + LowRank{free.select(shared.vectors), shared.weights};
}

}  // namespace

Vector follow_links(Vector fixed, const std::vector<Entry>& links) {
  for (std::size_t pass = 0; pass < links.size(); ++pass) {
    for (const auto& [a, b, sign] : links) {
      if (fixed[a] == 0) fixed[a] = sign * fixed[b];
      if (fixed[b] == 0) fixed[b] = sign * fixed[a];
    }
  }
  return fixed;
}

Result solve_labeling(const Labeling& labeling, const Job& job, Options options, Observed observed) {
  const Vector fixed = follow_links(labeling.fixed, labeling.links);
  const FreeRegions free(fixed);
  Problem problem = Problem::spins(free.count);
  problem.minimize(labeling_cost(labeling, free, fixed));
  for (const auto& [a, b, sign] : labeling.links) {
    const Vector difference = Vector::Unit(fixed.size(), a) - sign * Vector::Unit(fixed.size(), b);
    problem.require(fixed[a] != 0 ? Constant{difference.dot(fixed)} == 0
                                  : Square{free.select(difference)} == 0);
  }
  if (const auto& area = labeling.area) {
    const Expression covered = Linear{free.select(area->weights) / 2} +
                               Constant{(area->weights.sum() + area->weights.dot(fixed)) / 2};
    problem.require(covered >= area->low).require(covered <= area->high);
  }

  if (options.rank == 0 && options.method == Method::automatic)
    options.rank = 8;  // The linear terms keep it low.
  options.draws = std::min(options.draws, 6);
  options.annealing /= 20;
  options.feasibility_tolerance = 0;
  Result result =
      observed == Observed::yes ? job.solve(problem, options) : job.solve_unobserved(problem, options);
  if (result.x.size() == 0) return result;
  Vector sides = fixed;
  for (Index i = 0; i < sides.size(); ++i) sides[i] = fixed[i] == 0 ? result.x[free.variables[i]] : fixed[i];
  result.x = std::move(sides);
  return result;
}

}  // namespace sdcut::app
