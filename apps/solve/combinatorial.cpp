#include <sdcut/combinatorial.hpp>

#include "common/solving.hpp"

namespace sdcut {
namespace {

/// Dense products are several times as fast for each entry.
Expression quadratic_form(const SparseMatrix& matrix) {
  if (4 * matrix.nonZeros() > matrix.size()) return Dense{Matrix(matrix)};
  return Sparse{matrix};
}

}  // namespace

Result max_cut(const Graph& graph, const Settings& settings) {
  app::check_graph(graph);
  Problem problem = Problem::spins(graph.weights.rows());
  problem.maximize(quadratic_form(app::laplacian(graph.weights) / 4));
  if (app::all_integers(graph.weights)) problem.declare_integer_objective();
  return app::Job(settings).solve(problem, settings.solver);
}

Result solve_qubo(const SparseMatrix& q, const Settings& settings) {
  Problem problem = Problem::bits(q.rows());
  problem.minimize(quadratic_form(q));
  if (app::all_integers(q)) problem.declare_integer_objective();
  return app::Job(settings).solve(problem, settings.solver);
}

}  // namespace sdcut
