#include <sdcut/combinatorial.hpp>

#include "graphs/matrices.hpp"
#include "job/job.hpp"

namespace sdcut {

// The rows are stated, where Problem::matching would imply them, so that message passing sees the sparse
// costs.
GraphMatching match_graphs(const SparseMatrix& affinity, int sources, int targets, const Settings& settings) {
  if (sources < 1 || targets < 1 || affinity.rows() != Index{sources} * targets ||
      affinity.cols() != affinity.rows())
    throw std::invalid_argument(
        "the affinity must have a row and a column for each pair of a source and a target");
  Problem problem = Problem::bits(affinity.rows());
  problem.maximize(Sparse{affinity});
  if (app::all_integers(affinity)) problem.declare_integer_objective();
  const auto require_one = [&](int first, int step, int count, bool exactly) {
    Entries line;
    for (int k = 0; k < count; ++k) line.entries.push_back({first + k * step, first + k * step, 1});
    problem.require({std::move(line), exactly ? Relation::equal : Relation::at_most, 1});
  };
  for (int i = 0; i < sources; ++i) require_one(i, sources, targets, sources <= targets);
  for (int j = 0; j < targets; ++j) require_one(j * sources, 1, sources, targets <= sources);

  Options options = settings.solver;
  if (options.start.x.size() == 0) options.start.x = Matrix::Identity(sources, targets).reshaped();
  const Result result = app::Job(settings).solve(problem, options);
  GraphMatching found{result, std::vector<int>(sources, -1)};
  for (int k = 0; k < result.x.size(); ++k) {
    if (result.x[k] > 0) found.targets[k % sources] = k / sources;
  }
  return found;
}

}  // namespace sdcut
