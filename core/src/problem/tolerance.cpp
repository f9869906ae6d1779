#include "problem/tolerance.hpp"

#include <algorithm>
#include <optional>

#include "numeric/epsilon.hpp"
#include "problem/values.hpp"

namespace sdcut::detail {
namespace {

constexpr double kLargestMultiple = 1e7;  // Of a common unit. Beyond it, any numbers would seem to have one.
constexpr int kMostDivisions = 60;        // Of the smallest coefficient, in the search for the unit.

/// Nothing unless all its terms are lists of coefficients. Constants are left out.
std::optional<std::vector<double*>> coefficients_of(Expression& expression) {
  std::vector<double*> all;
  for (Term& term : expression.terms) {
    if (auto* linear = std::get_if<Linear>(&term)) {
      for (double& value : linear->coefficients) all.push_back(&value);
    } else if (auto* list = std::get_if<Entries>(&term)) {
      for (Entry& entry : list->entries) all.push_back(&entry.value);
    } else if (!std::holds_alternative<Constant>(term)) {
      return std::nullopt;
    }
  }
  std::erase_if(all, [](const double* value) { return *value == 0; });
  return all;
}

/// The same constraint in whole numbers, if its coefficients are so near to multiples of one unit that no x
/// can tell the difference. Thirds and cents thus stay as strong as whole numbers, and an equality stays one.
std::optional<std::vector<Constraint>> in_whole_units(Constraint constraint, double limit, double slack) {
  const auto coefficients = coefficients_of(constraint.expression);
  if (!coefficients || coefficients->empty()) return std::nullopt;
  const auto [least, most] =
      std::minmax_element(coefficients->begin(), coefficients->end(),
                          [](const double* a, const double* b) { return std::abs(*a) < std::abs(*b); });
  std::vector<double> units;
  for (int parts = 1; parts <= kMostDivisions; ++parts) units.push_back(std::abs(**least) / parts);
  units.insert(units.end(), {1, 1e-1, 1e-2, 1e-3, 1e-4});
  for (const double unit : units) {
    if (std::abs(**most) > kLargestMultiple * unit) continue;
    // The sum is unit * K, for a whole K, give or take this. Each product and difference rounds once.
    double drift = 2 * kEpsilon * std::abs(limit);
    for (auto at = coefficients->begin(); at != coefficients->end() && drift <= slack; ++at)
      drift += std::abs(**at - unit * std::round(**at / unit)) + 2 * kEpsilon * std::abs(**at);
    const double high = std::floor((limit + slack + drift) / unit);
    const double low = std::ceil((limit - slack - drift) / unit);
    if (drift > slack || high * unit + drift > limit + slack || low * unit - drift < limit - slack) continue;
    for (double* value : *coefficients) *value = std::round(*value / unit);
    Expression& sum = constraint.expression;
    std::erase_if(sum.terms, [](const Term& term) { return std::holds_alternative<Constant>(term); });
    if (constraint.relation != Relation::equal)
      return {{{std::move(sum), constraint.relation, constraint.relation == Relation::at_most ? high : low}}};
    return low == high ? std::vector{std::move(sum) == low} : std::vector{sum >= low, sum <= high};
  }
  return std::nullopt;
}

}  // namespace

Problem with_tolerance(const Problem& problem, double tolerance) {
  const Statement& given = problem.statement();
  if (tolerance == 0 || given.constraints.empty()) return problem;
  Statement widened = given;
  widened.constraints.clear();
  for (const Constraint& constraint : given.constraints) {
    const auto& [expression, relation, value] = constraint;
    const ObjectiveScale scale(
        {.domain = given.domain, .size = given.size, .objective = std::make_shared<Expression>(expression)});
    const double limit = value - scale.constant;
    const double slack = tolerance * std::min(scale.magnitude, 1.0);
    const bool exact = scale.whole_coefficients &&
                       (limit == std::round(limit) || (2 * limit == std::round(2 * limit) && slack < 0.5));
    if (slack == 0 || exact) {
      widened.constraints.push_back(constraint);
    } else if (auto whole = in_whole_units(constraint, limit, slack)) {
      std::move(whole->begin(), whole->end(), std::back_inserter(widened.constraints));
    } else {
      if (relation != Relation::at_most) widened.constraints.push_back(expression >= value - slack);
      if (relation != Relation::at_least) widened.constraints.push_back(expression <= value + slack);
    }
  }
  return Problem(std::move(widened));
}

}  // namespace sdcut::detail
