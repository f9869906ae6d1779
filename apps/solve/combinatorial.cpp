#include <sdcut/combinatorial.hpp>

#include "graphs/matrices.hpp"
#include "job/job.hpp"

namespace sdcut {

Result max_cut(const Graph& graph, const Settings& settings) {
  app::check_graph(graph);
  Problem problem = Problem::spins(graph.weights.rows());
  problem.maximize(app::quadratic_form(app::laplacian(graph.weights) / 4));
  if (app::all_integers(graph.weights)) problem.declare_integer_objective();
  return app::Job(settings).solve(problem, settings.solver);
}

Result solve_qubo(const SparseMatrix& q, const Settings& settings) {
  Problem problem = Problem::bits(q.rows());
  problem.minimize(app::quadratic_form(q));
  if (app::all_integers(q)) problem.declare_integer_objective();
  return app::Job(settings).solve(problem, settings.solver);
}

}  // namespace sdcut
