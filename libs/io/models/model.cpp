#include "io/models/model.hpp"

#include <fmt/format.h>

#include "job/limits.hpp"

namespace sdcut::app {

int ModelFile::declare(const File& file, std::size_t index, std::string_view name, long line) {
  if (index == kMostVertices)
    file.fail(fmt::format("more than {} variables, which is the limit", kMostVertices), line);
  if (index == variables.size()) variables.push_back({std::string(name), line});
  return static_cast<int>(index);
}

// "b = 1 -> a'x <= c" is b (a'x - c) <= 0.
void ModelFile::add_indicated(const File& file, const ModelRow& row, int indicator, bool when) {
  const auto add = [&](double limit, double low, double high) {
    Polynomial inner = row.sum;
    inner.push_back({-1, -1, -limit});
    ModelRow& product = rows.emplace_back(ModelRow{{}, low, high, row.line});
    for (const Entry& term : inner) {
      if (term.column >= 0 || !std::isfinite(term.value))
        file.fail("an indicator's constraint must be linear and finite", row.line);
      product.sum.push_back({indicator, term.row, when ? term.value : -term.value});
      if (!when) product.sum.push_back(term);
    }
  };
  if (row.low == row.high) return add(row.low, 0, 0);
  if (row.low > -kNoLimit) add(row.low, 0, kNoLimit);
  if (row.high < kNoLimit) add(row.high, -kNoLimit, 0);
}

}  // namespace sdcut::app
