// Max-cut, QUBO, Markov fields and graph matching, in one call each.
#pragma once

#include <sdcut/application.hpp>

namespace sdcut {

/// Maximises the weight of the edges between two sides. Weights may be negative. The result's x is +-1.
Result max_cut(const Graph& graph, const Settings& settings = {});

/// Minimises y'Qy. The result's x is y, of zeros and ones.
Result solve_qubo(const SparseMatrix& q, const Settings& settings = {});

/// A pairwise Markov field, by its costs. An infinite cost forbids a label, or a pair of labels.
struct MarkovField {
  struct Edge {
    int first = 0, second = 0;
    int table = 0;      ///< Its place in `tables`, so that edges may share one.
    double weight = 1;  ///< A factor on the table's finite costs.
  };
  std::vector<Vector> unary;  ///< For each node, the cost of each of its labels.
  std::vector<Edge> edges{};
  std::vector<Matrix>
      tables{};  ///< A row for each label of an edge's first node, and a column for each of its second.
  double constant = 0;
};

struct FieldLabelling : Summary {
  std::vector<int> labels;  ///< Of each node, from 0; empty if no allowed labelling was found.
};

/// Minimises the sum of the costs. `settings.solver.start.x` may hold a label for each node.
FieldLabelling solve_field(const MarkovField& field, const Settings& settings = {});

struct GraphMatching : Summary {
  std::vector<int> targets;  ///< Of each source; -1 for those that are left over, if there are fewer targets.
};

/// Maximises x'Kx over the matchings that cover the smaller graph (Lawler's quadratic assignment). x[j *
/// sources + i] matches source i to target j, which is the layout of pygmtools. `settings.solver.start.x` may
/// hold such an x.
GraphMatching match_graphs(const SparseMatrix& affinity, int sources, int targets,
                           const Settings& settings = {});

}  // namespace sdcut
