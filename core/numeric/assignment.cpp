#include "numeric/assignment.hpp"

#include <limits>

namespace sdcut::detail {

Assignment cheapest_assignment(const Block& costs) {
  const Index columns = costs.cols();
  Vector row_dual = Vector::Zero(costs.rows());
  Vector column_dual = Vector::Zero(columns);
  std::vector<Index> owner(columns, -1);
  std::vector<Index> choice(costs.rows(), -1);
  for (Index start = 0; start < costs.rows(); ++start) {
    Vector distance = Vector::Constant(columns, std::numeric_limits<double>::infinity());
    std::vector<Index> reached_from(columns, start);
    std::vector<bool> settled(columns);
    Index end = -1;
    double length = 0;
    for (Index row = start; row >= 0; row = owner[end]) {
      end = -1;
      for (Index j = 0; j < columns; ++j) {
        if (settled[j]) continue;
        if (const double via = length + costs(row, j) - row_dual[row] - column_dual[j]; via < distance[j]) {
          distance[j] = via;
          reached_from[j] = row;
        }
        if (end < 0 || distance[j] < distance[end]) end = j;
      }
      settled[end] = true;
      length = distance[end];
    }
    row_dual[start] += length;
    for (Index j = 0; j < columns; ++j) {
      if (!settled[j] || j == end) continue;
      row_dual[owner[j]] += length - distance[j];
      column_dual[j] -= length - distance[j];
    }
    while (end >= 0) {
      owner[end] = reached_from[end];
      std::swap(choice[owner[end]], end);
    }
  }
  return {choice, column_dual};
}

}  // namespace sdcut::detail
