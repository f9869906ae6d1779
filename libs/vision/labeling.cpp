#include "vision/labeling.hpp"

#include "graphs/matrices.hpp"

namespace sdcut::app {
namespace {

void append(Vector& to, const Vector& more) {
  to.conservativeResize(to.size() + more.size());
  to.tail(more.size()) = more;
}

/// x = selection * y + fixed. There is one y even if nothing is free, since a program needs a variable.
SparseMatrix free_selection(const Vector& fixed) {
  SparseMatrix selection(fixed.size(), std::max<Index>(1, (fixed.array() == 0).count()));
  selection.reserve(Eigen::VectorXi::Ones(selection.cols()));
  for (Index i = 0, free = 0; i < fixed.size(); ++i) {
    if (fixed[i] == 0) selection.insert(i, free++) = 1;
  }
  return selection;
}

Expression labeling_cost(const Labeling& labeling, const SparseMatrix& selection, const Vector& fixed) {
  const SparseMatrix cuts = laplacian(symmetric_weights(labeling.ties, fixed.size())) / 4;
  const LowRank& shared = labeling.shared;
  Vector pull = cuts * fixed;
  if (shared.weights.size() > 0)
    pull += shared.vectors * shared.weights.cwiseProduct(shared.vectors.transpose() * fixed);
  const double constant = labeling.constant + fixed.dot(pull) +
                          (labeling.preferences.lpNorm<1>() - labeling.preferences.dot(fixed)) / 2;
  Expression cost = Sparse{selection.transpose() * cuts * selection} +
                    Linear{selection.transpose() * (2 * pull - labeling.preferences / 2)} +
                    Constant{constant};
  if (shared.weights.size() == 0) return cost;
  return std::move(cost) + LowRank{selection.transpose() * shared.vectors, shared.weights};
}

}  // namespace

int Labeling::add_image(const Scene& scene, const Vector& log_odds, const Vector& sides, double smoothness) {
  const auto first = static_cast<int>(fixed.size());
  append(preferences, log_odds.array() * scene.share);
  append(fixed, sides);
  for (Index k = 0; k < scene.ties.size(); ++k)
    ties.push_back({first + scene.borders[k].a, first + scene.borders[k].b, smoothness * scene.ties[k]});
  return first;
}

Vector follow_links(Vector fixed, const std::vector<Entry>& links) {
  for (std::size_t pass = 0; pass < links.size(); ++pass) {
    for (const auto& [a, b, sign] : links) {
      if (fixed[a] == 0) fixed[a] = sign * fixed[b];
      if (fixed[b] == 0) fixed[b] = sign * fixed[a];
    }
  }
  return fixed;
}

Result solve_labeling(const Labeling& labeling, const Job& job, Options options, Watched watched) {
  const Vector fixed = follow_links(labeling.fixed, labeling.links);
  const SparseMatrix selection = free_selection(fixed);
  Problem problem = Problem::spins(selection.cols());
  problem.minimize(labeling_cost(labeling, selection, fixed));
  for (const auto& [a, b, sign] : labeling.links) {
    const Vector difference = Vector::Unit(fixed.size(), a) - sign * Vector::Unit(fixed.size(), b);
    problem.require(fixed[a] != 0 ? Constant{difference.dot(fixed)} == 0
                                  : Square{selection.transpose() * difference} == 0);
  }
  if (const auto& area = labeling.area) {
    const Expression covered = Linear{selection.transpose() * area->weights / 2} +
                               Constant{(area->weights.sum() + area->weights.dot(fixed)) / 2};
    problem.require(covered >= area->low).require(covered <= area->high);
  }

  if (options.rank == 0 && options.method == Method::automatic)
    options.rank = 8;  // The linear terms keep it low.
  options.draws = std::min(options.draws, 6);
  options.annealing /= 20;
  Result result =
      watched == Watched::yes ? job.solve(problem, options) : job.solve_unobserved(problem, options);
  if (result.x.size() > 0) result.x = selection * result.x + fixed;
  return result;
}

}  // namespace sdcut::app
