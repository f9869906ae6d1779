#include <fmt/format.h>

#include <algorithm>

#include "io/problems/sdpa.hpp"

namespace sdcut::app {
namespace {

/// In order, and each place once. The trace is fixed, so a constant is a multiple of the identity.
std::vector<Entry> cost_with_constant(const StandardForm& form) {
  std::vector<Eigen::Triplet<double>> parts;
  parts.reserve(form.cost.size());
  for (const Entry& entry : form.cost) parts.emplace_back(entry.column, entry.row, entry.value);
  for (int i = 0; i < form.size; ++i) parts.emplace_back(i, i, form.constant / form.trace);
  SparseMatrix lower(form.size, form.size);
  lower.setFromTriplets(parts.begin(), parts.end());
  std::vector<Entry> entries;
  for (int row = 0; row < form.size; ++row) {
    for (SparseMatrix::InnerIterator it(lower, row); it; ++it) {
      if (it.value() != 0) entries.push_back({row, it.index(), it.value()});
    }
  }
  return entries;
}

}  // namespace

std::string write_sdpa(const Problem& problem) {
  const StandardForm form = standard_form(problem);
  const auto slacks =
      std::count_if(form.rows.begin(), form.rows.end(), [](const auto& row) { return !row.equality; });

  std::string text = fmt::format("{}\n{}\n{}{}\n", form.rows.size(), slacks > 0 ? 2 : 1, form.size,
                                 slacks > 0 ? fmt::format(" -{}", slacks) : "");
  const auto out = std::back_inserter(text);
  for (const auto& row : form.rows) fmt::format_to(out, "{} ", row.value);
  text.back() = '\n';
  const auto write = [&](std::size_t matrix, const std::vector<Entry>& entries, double sign) {
    for (const Entry& entry : entries)
      fmt::format_to(out, "{} 1 {} {} {}\n", matrix, entry.row + 1, entry.column + 1, sign * entry.value);
  };
  write(0, cost_with_constant(form), form.maximize ? 1 : -1);
  for (std::size_t k = 0, slack = 0; k < form.rows.size(); ++k) {
    write(k + 1, form.rows[k].matrix, 1);
    if (!form.rows[k].equality) fmt::format_to(out, "{0} 2 {1} {1} 1\n", k + 1, ++slack);
  }
  return text;
}

}  // namespace sdcut::app
