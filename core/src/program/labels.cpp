#include "program/labels.hpp"

#include <algorithm>

#include "numeric/double_double.hpp"

namespace sdcut::detail {

BitCost::BitCost(const Program& program) {
  const Vector degrees = program.couplings * Vector::Ones(program.size());
  linear = 2 * (program.fields - degrees);
  DoubleDouble sum = program.constant;
  for (Index i = 0; i < degrees.size(); ++i) sum += degrees[i] / 2 - program.fields[i];
  constant = static_cast<double>(sum);
}

// Rows that need a bit go first, and among the others the longer ones.
LabelView::LabelView(const Program& program) : node_of(program.size(), -1) {
  std::vector<const Row*> rows;
  for (const Row& row : program.rows) {
    if (row.is_exclusive()) rows.push_back(&row);
  }
  has_other_rows = rows.size() < program.rows.size();
  const auto optional =
      std::stable_partition(rows.begin(), rows.end(), [](const Row* row) { return needs_a_bit(*row); });
  std::stable_sort(optional, rows.end(),
                   [](const Row* a, const Row* b) { return a->terms.size() > b->terms.size(); });
  for (const Row* row : rows) {
    if (std::any_of(row->terms.begin(), row->terms.end(),
                    [&](const Entry& term) { return node_of[term.row] >= 0; })) {
      exclusions.push_back(row);
      continue;
    }
    std::vector<int>& labels = nodes.emplace_back(needs_a_bit(*row) ? 0 : 1, kNoBit);
    for (const Entry& term : row->terms) {
      labels.push_back(term.row);
      node_of[term.row] = static_cast<int>(nodes.size()) - 1;
    }
  }
  for (int bit = 0; bit < program.size(); ++bit) {
    if (node_of[bit] >= 0) continue;
    node_of[bit] = static_cast<int>(nodes.size());
    nodes.push_back({kNoBit, bit});
  }
}

bool is_potts(const Program& program) {
  const LabelView view(program);
  std::vector<int> met_by(view.nodes.size(), -1);
  for (int bit = 0; bit < program.size(); ++bit) {
    for (SparseMatrix::InnerIterator it(program.couplings, bit); it; ++it) {
      if (std::exchange(met_by[view.node_of[it.row()]], bit) == bit) return false;
    }
  }
  return true;
}

}  // namespace sdcut::detail
