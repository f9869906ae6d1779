#include <sdcut/bisection.hpp>

#include "bisection/baselines.hpp"
#include "bisection/point_graph.hpp"
#include "bisection/refine.hpp"
#include "graphs/matrices.hpp"
#include "job/job.hpp"

namespace sdcut {
namespace {

/// The weight of the cut. The paper writes it with -W, which is the Laplacian less a constant.
Expression cut_weight(const SparseMatrix& edges, Model model) {
  if (model == Model::paper) return app::quadratic_form(edges / -4) + Constant{edges.sum() / 4};
  return app::quadratic_form(app::laplacian(edges) / 4);
}

double measure_cut(const SparseMatrix& edges, const Vector& x) {
  double cut = 0;
  for (Index j = 0; j < edges.outerSize(); ++j) {
    for (SparseMatrix::InnerIterator it(edges, j); it; ++it)
      cut += it.row() < j && x[it.row()] != x[j] ? it.value() : 0;
  }
  return cut;
}

}  // namespace

Bisection bisect(const Graph& graph, const BisectOptions& options) {
  const app::Job job(options);
  app::check_graph(graph);
  const SparseMatrix edges = graph.weights.pruned();
  const Index n = edges.rows();
  const Vector weights = graph.vertex_weights.size() > 0 ? graph.vertex_weights : Vector::Ones(n);
  const app::BalancePlan plan = app::plan_balance(weights, options);

  Problem problem = Problem::spins(n);
  problem.minimize(cut_weight(edges, options.model));
  app::require_balance(problem, weights, plan.balance);
  if (app::all_integers(edges)) problem.declare_integer_objective();

  Options solver = options.solver;
  const bool spectral = solver.method == Method::spectral;
  if (solver.start.x.size() == 0) solver.start.x = plan.example;
  if (options.model == Model::paper) {
    solver.rounding = Rounding::median;
  } else if (!spectral) {
    if (solver.rank == 0 && solver.method == Method::automatic) solver.rank = 16;  // Meshes need about 3.
    solver.draws = 3;
    solver.local_search = false;
    solver.refine = [&](const Matrix& factor, const Vector& /*x*/, const std::function<bool()>& stop) {
      return app::refine_cut(edges, weights, plan.balance, factor, options, stop);
    };
  }
  Vector baseline;
  if (spectral)
    baseline =
        app::cut_at_balance(app::spectral_scores(graph, options.baseline, solver), weights, plan.balance);
  Result result = job.solve(problem, solver);
  if (spectral && plan.balance.excess(weights.dot(baseline)) == 0) result.x = baseline;
  if (result.x.size() == 0) result.x = plan.example;
  if (plan.balance.excess(-weights.dot(result.x)) < plan.balance.excess(weights.dot(result.x)))
    result.x = -result.x;

  result.objective = measure_cut(edges, result.x);
  if ((edges.coeffs() >= 0).all()) result.bound = std::max(result.bound, 0.0);
  result.gap = relative_gap(result.objective, result.bound);
  const bool proved = result.gap <= solver.optimality_gap ||
                      (app::all_integers(edges) && result.objective - result.bound < 1);
  if (result.status != Status::interrupted && (proved || result.status == Status::optimal)) {
    result.status = proved ? Status::optimal : Status::converged;
  }
  Bisection bisection{std::vector<int>(n), {}, result};
  for (Index i = 0; i < n; ++i) {
    bisection.labels[i] = result.x[i] > 0 ? 1 : 0;
    bisection.weights.at(bisection.labels[i]) += weights[i];
  }
  return bisection;
}

Bisection bisect(const Points& points, const BisectOptions& options) {
  const app::Job job(options);
  return bisect(app::point_graph(points, options), options);
}

}  // namespace sdcut
