#include "bounds/implied_rows.hpp"

#include <algorithm>
#include <span>

namespace sdcut::detail {
namespace {

/// At most `count` of these terms take their higher value.
Row at_most(std::span<const Entry> terms, Index count) {
  Row row{{}, -kInfinity, static_cast<double>(2 * count - std::ssize(terms))};
  for (const Entry& term : terms) row.terms.push_back({term.row, term.row, term.value > 0 ? 1.0 : -1.0});
  return row;
}

}  // namespace

ImpliedRows::ImpliedRows(const Row& row) {
  // Ten times the 1e-13 of the row's own limits, for the few sums here.
  const double margin = 1e-12 * row.l1_norm();
  // (1 + t s_j)(high - a's) >= 0, where t is the sign of a_j.
  for (const auto& [j, same, weight] : row.terms) {
    const double sign = weight > 0 ? 1 : -1;
    Row& product = rows.emplace_back(
        Row{{{j, j, weight - sign * row.high}}, -kInfinity, row.high - sign * weight + margin});
    for (const auto& [i, own, value] : row.terms) {
      if (i != j)
        product.terms.insert(product.terms.end(),
                             {{i, i, value}, {std::min(i, j), std::max(i, j), sign * value}});
    }
    kinds.push_back(j);
  }

  std::vector<Entry> rising = row.terms;
  std::stable_sort(rising.begin(), rising.end(),
                   [](const Entry& a, const Entry& b) { return std::abs(a.value) < std::abs(b.value); });
  const double room = (row.high + row.l1_norm()) / 2 + margin;
  const auto weight = [&](Index k) { return std::abs(rising[k].value); };
  Index fitting = 0;
  for (double used = 0; fitting < std::ssize(rising) && (used += weight(fitting)) <= room;) ++fitting;
  if (weight(0) < weight(std::ssize(rising) - 1)) {
    rows.push_back(at_most(rising, fitting));
    kinds.push_back(-1);
  }
  Index first = 0;
  while (first + 1 < std::ssize(rising) && weight(first) + weight(first + 1) <= room) ++first;
  if (first + 1 >= std::ssize(rising)) return;
  rows.push_back(at_most(std::span(rising).subspan(first), 1));
  kinds.push_back(-2);
}

}  // namespace sdcut::detail
