#include <fmt/format.h>

#include <algorithm>

#include "common/formats/sdpa.hpp"
#include "model/family.hpp"

namespace sdcut::app {

std::string write_sdpa(const Problem& problem) {
  StandardForm form = standard_form(problem);
  // The trace is fixed, so a constant is a multiple of the identity.
  for (int i = 0; i < form.size; ++i) form.cost.push_back({i, i, form.constant / form.trace});
  detail::canonicalize(form.cost);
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
  write(0, form.cost, form.maximize ? 1 : -1);
  for (std::size_t k = 0, slack = 0; k < form.rows.size(); ++k) {
    write(k + 1, form.rows[k].matrix, 1);
    if (!form.rows[k].equality) fmt::format_to(out, "{0} 2 {1} {1} 1\n", k + 1, ++slack);
  }
  return text;
}

}  // namespace sdcut::app
