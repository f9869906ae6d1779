// A Program seen as a pairwise Markov field: each node takes one of its labels, and a label is a bit that is
// set.
#pragma once

#include "program/program.hpp"

namespace sdcut::detail {

/// A Program's cost in the bits x = (s + 1) / 2: constant + linear'x + the sum over i < j of 4 couplings(i,
/// j) x_i x_j.
struct BitCost {
  explicit BitCost(const Program& program);

  Vector linear;
  double constant;
};

/// The nodes are disjoint rows that let only one bit be set, and the bits that are in none of those.
struct LabelView {
  static constexpr int kNoBit = -1;  // The label of a node that sets none of its bits.

  /// The program must outlive it.
  explicit LabelView(const Program& program);

  std::vector<std::vector<int>> nodes;  // The labels of each.
  std::vector<int> node_of;             // Each bit's.
  std::vector<const Row*>
      exclusions;  // The other rows that let only one bit be set, such as a matching's columns.
  bool has_other_rows = false;
};

/// Whether no label is coupled to two labels of another node, as in a Potts model.
bool is_potts(const Program& program);

/// Of a row that lets only one bit be set: whether one must be.
inline bool needs_a_bit(const Row& row) { return row.low > row.terms[0].value - row.l1_norm(); }

}  // namespace sdcut::detail
