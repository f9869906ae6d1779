#include "io/problems/lp.hpp"

#include <fmt/format.h>

#include "io/problems/lp_syntax.hpp"
#include "io/text/text.hpp"

namespace sdcut::app {
namespace {

using Type = LpVariable::Type;

/// Its coefficient in the sum; NaN if it is in a product.
double weight_in(const LpSum& sum, int variable) {
  double weight = 0;
  for (const Entry& term : sum) {
    if (term.row == variable || term.column == variable) weight += term.column < 0 ? term.value : NAN;
  }
  return weight;
}

/// If the objective pushes a free variable against its only constraint, puts that constraint in its place.
bool replace_carrier(LpFile& lp, int variable) {
  const auto has = [&](const LpRow& row) { return weight_in(row.sum, variable) != 0; };
  const auto row = std::find_if(lp.rows.begin(), lp.rows.end(), has);
  if (row == lp.rows.end() || std::any_of(row + 1, lp.rows.end(), has)) return false;
  const double ratio = weight_in(lp.objective, variable) / weight_in(row->sum, variable);
  const bool pushed_down = (ratio > 0) != lp.maximize;
  if (!std::isnormal(ratio) || row->relation == (pushed_down ? Relation::at_most : Relation::at_least))
    return false;
  std::erase_if(lp.objective, [&](const Entry& term) { return term.row == variable; });
  lp.objective.push_back({-1, -1, ratio * row->value});
  for (const Entry& term : row->sum) {
    if (term.row != variable) lp.objective.push_back({term.row, term.column, -ratio * term.value});
  }
  lp.rows.erase(row);
  return true;
}

class LpBuilder {
 public:
  LpBuilder(const File& file, LpFile& lp) : lp_(lp), places_(lp.variables.size(), -1) {
    for (int k = 0; k < std::ssize(lp.variables); ++k) {
      const LpVariable& variable = lp.variables[k];
      const bool bit = variable.low == variable.high && (variable.low == 0 || variable.low == 1);
      if (bit || variable.type == Type::binary ||
          (variable.type == Type::integer && variable.low > -1 && variable.high < 2)) {
        places_[k] = static_cast<int>(names.size());
        names.push_back(variable.name);
      } else if (variable.low == variable.high && std::isfinite(variable.low) &&
                 (variable.type == Type::continuous || variable.low == std::round(variable.low))) {
        file.note(fmt::format("the variable {} is fixed at {}, so it is taken as a constant", variable.name,
                              variable.low));
      } else if (variable.type == Type::continuous && std::isinf(variable.low) && std::isinf(variable.high) &&
                 replace_carrier(lp, k)) {
        file.note(fmt::format("the variable {} only carries the objective, so its constraint takes its place",
                              variable.name));
      } else {
        file.fail(
            fmt::format("the variable {} is {}, and only binary ones are supported", excerpt(variable.name),
                        variable.type == Type::integer ? "a general integer"
                                                       : "continuous, since no section Binary lists it"),
            variable.line);
      }
    }
    if (names.empty()) file.fail("has no binary variable");
  }

  [[nodiscard]] Problem problem() const {
    Problem problem = Problem::bits(std::ssize(names));
    lp_.maximize ? problem.maximize(expression(lp_.objective)) : problem.minimize(expression(lp_.objective));
    for (const LpRow& row : lp_.rows) problem.require({expression(row.sum), row.relation, row.value});
    for (std::size_t k = 0; k < places_.size(); ++k) {
      const Entries own{{{places_[k], places_[k], 1}}};
      if (places_[k] >= 0 && lp_.variables[k].low > 0)
        problem.require(own >= std::min(lp_.variables[k].low, 2.0));
      if (places_[k] >= 0 && lp_.variables[k].high < 1)
        problem.require(own <= std::max(lp_.variables[k].high, -1.0));
    }
    return problem;
  }

  std::vector<std::string> names;

 private:
  /// For a bit, x is x * x.
  [[nodiscard]] Expression expression(const LpSum& sum) const {
    Entries list;
    Expression constants;
    for (auto [first, second, value] : sum) {
      for (int* factor : {&first, &second}) {
        if (*factor >= 0 && places_[*factor] < 0) value *= lp_.variables[*factor].low;
        if (*factor >= 0) *factor = places_[*factor];
      }
      if (std::max(first, second) >= 0) {
        list.entries.push_back({first >= 0 ? first : second, second >= 0 ? second : first, value});
      } else if (value != 0) {
        constants.terms.emplace_back(Constant{value});
      }
    }
    return std::move(list) + std::move(constants);
  }

  const LpFile& lp_;
  std::vector<int> places_;
};

}  // namespace

bool is_lp(const File& text) {
  for (Lines lines(text); lines.next();) {
    const std::string line =
        lower_case(trim(lines.line().substr(0, std::min<std::size_t>(lines.line().find('\\'), 200))));
    const std::string word = line.substr(0, line.find_first_of(" \t"));
    if (!line.empty())
      return word.starts_with("minimi") || word.starts_with("maximi") || line == "min" || line == "max";
  }
  return false;
}

LpProblem read_lp(const File& file) {
  LpFile lp = parse_lp(file);
  LpBuilder builder(file, lp);
  Problem problem = file.blame([&] { return builder.problem(); });
  return {std::move(problem), std::move(builder.names), lp.rows.size()};
}

}  // namespace sdcut::app
