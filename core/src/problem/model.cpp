#include "problem/model.hpp"

#include <limits>

#include "problem/lift.hpp"

namespace sdcut::detail {
namespace {

using Role = Member::Role;

constexpr double kMostNullWork = 2e8;  // The order of X times the squared number of null vectors.
constexpr std::size_t kManySquares = 64;
constexpr Index kShortSquare = 32;

void add_member(SdpModel& model, FamilyPointer family, Role role) {
  const Index offset = model.constraint_count();
  model.targets.conservativeResize(offset + family->count());
  model.lowest_multiplier.conservativeResize(model.targets.size());
  model.targets.tail(family->count()) = family->targets;
  for (Index i = 0; i < family->count(); ++i) {
    model.lowest_multiplier[offset + i] =
        family->inequality[i] ? 0 : -std::numeric_limits<double>::infinity();
  }
  model.members.push_back({std::move(family), role, offset});
}

Block unit_columns(const std::vector<Rule>& rules, Index size) {
  Block columns(size, rules.size());
  for (Index i = 0; i < columns.cols(); ++i) columns.col(i) = rules[i].square.stableNormalized();
  return columns;
}

/// A sum of entries with the homogenising variable is a'z, so the equality holds for its products with every
/// variable too.
std::optional<Rule> as_null_vector(const Rule& rule, const SdpModel& model) {
  const auto is_linear = [&](const Entry& entry) { return entry.column == model.size - 1; };
  if (!model.unit_diagonal() || !model.homogenized || rule.relation != Relation::equal ||
      rule.entries.empty() || !std::all_of(rule.entries.begin(), rule.entries.end(), is_linear))
    return std::nullopt;
  Rule null{.square = Vector::Zero(model.size)};
  for (const Entry& entry : rule.entries) null.square[entry.row] = entry.value;
  null.square[model.size - 1] = -rule.value;
  return null;
}

/// The square of a short vector, entry by entry. Many of those would fill a dense block with zeros.
std::optional<Rule> as_entries(const Rule& rule, const SdpModel& model) {
  if ((rule.square.array() != 0).count() > kShortSquare) return std::nullopt;
  Rule written{.relation = rule.relation, .value = rule.value};
  for (const auto& [i, j, value] : outer_product(rule.square, 1)) {
    if (i == j && model.unit_diagonal()) {
      written.value -= value;
    } else {
      written.entries.push_back({i, j, i == j ? value : 2 * value});
    }
  }
  return written.entries.empty() ? std::nullopt : std::optional(std::move(written));
}

/// Sorts the user's constraints into families.
void add_rules(SdpModel& model) {
  std::vector<Rule> entries;
  std::vector<Rule> nulls;
  std::vector<Rule> balls;
  std::vector<Rule> squares;
  const double most_nulls =
      std::clamp(std::sqrt(kMostNullWork / static_cast<double>(model.size)), 8.0, 400.0);
  const auto equalities = std::count_if(model.rules.begin(), model.rules.end(),
                                        [](const Rule& rule) { return rule.relation == Relation::equal; });
  const bool few_equalities = static_cast<double>(equalities) <= most_nulls;
  for (const Rule& rule : model.rules) {
    const bool crowded = rule.value == 0 && rule.relation == Relation::equal
                             ? !few_equalities
                             : model.rules.size() > kManySquares;
    if (rule.square.size() == 0) {
      std::optional<Rule> null = few_equalities ? as_null_vector(rule, model) : std::nullopt;
      null ? nulls.push_back(std::move(*null)) : entries.push_back(rule);
    } else if (std::optional<Rule> written = crowded ? as_entries(rule, model) : std::nullopt) {
      entries.push_back(std::move(*written));
    } else {
      (rule.value == 0 ? nulls : rule.relation == Relation::at_most ? balls : squares).push_back(rule);
    }
  }
  const Block null_vectors = unit_columns(nulls, model.size);
  model.null_basis = orthonormal_basis(null_vectors);
  if (nulls.size() > 1) {
    // Vectors that nearly depend on each other magnify their rounding errors.
    const double magnified = whitening(cross(null_vectors, null_vectors), 1e-12).norm();
    model.null_error = 8 * std::numeric_limits<double>::epsilon() * magnified * std::sqrt(nulls.size());
  }
  for (Rule& null : nulls) model.null_vectors.push_back(std::move(null.square));
  model.contradiction = model.contradiction || model.null_basis.cols() >= model.size;
  model.ball_vectors = unit_columns(balls, model.size);
  if (!balls.empty()) add_member(model, square_family(balls), Role::balls);
  if (!squares.empty()) add_member(model, square_family(squares), Role::general);
  if (!entries.empty()) add_member(model, entry_family(entries, model.size), Role::general);
}

/// X_hh = 1, X_aa = X_ah, each source's diagonal sums to 1, and excluded pairs are 0.
void add_matching_rules(SdpModel& model) {
  const auto [sources, targets, optional] = model.matching;
  const auto one = static_cast<int>(model.size - 1);
  std::vector<Rule> rules = {{.entries = {{one, one, 1}}, .value = 1}};
  for (int a = 0; a < one; ++a) rules.push_back({.entries = {{a, a, 1}, {a, one, -1}}});
  for (Index i = 0; i < sources; ++i) {
    Rule once{.value = 1};
    const auto add = [&](Index a) { once.entries.push_back({static_cast<int>(a), static_cast<int>(a), 1}); };
    for (Index j = 0; j < targets; ++j) add(i * targets + j);
    if (optional) add(sources * targets + i);
    rules.push_back(std::move(once));
  }
  add_member(model, entry_family(rules, model.size), Role::general);
  add_member(model, exclusion_family(model.matching, model.size), Role::general);
  model.contradiction = !optional && sources > targets;
}

bool has_linear_term(const Expression& expression) {
  return std::any_of(expression.terms.begin(), expression.terms.end(),
                     [](const Term& term) { return std::holds_alternative<Linear>(term); });
}

}  // namespace

bool homogenized(const Statement& statement) {
  return statement.domain == Domain::bits || statement.domain == Domain::matching ||
         has_linear_term(*statement.objective) ||
         std::any_of(statement.constraints.begin(), statement.constraints.end(),
                     [](const Constraint& constraint) { return has_linear_term(constraint.expression); });
}

double SdpModel::user_bound(double bound) const {
  const double rounding =
      4 * std::numeric_limits<double>::epsilon() * (std::abs(unit * bound) + std::abs(constant));
  return to_user(bound) - std::copysign(cost_error + rounding, unit);
}

const Member* SdpModel::find(Member::Role role) const {
  for (const Member& member : members) {
    if (member.role == role) return &member;
  }
  return nullptr;
}

Vector SdpModel::residuals(const Block& factor) const {
  Vector values(constraint_count());
  for (const Member& member : members) member.family->evaluate(factor, values.data() + member.offset);
  return values - targets;
}

PartSum SdpModel::slack(const Vector& multipliers) const {
  PartSum sum = cost;
  for (const Member& member : members) sum.add(member.family->weighted(multipliers.data() + member.offset));
  return sum;
}

Vector SdpModel::lift(const Vector& x) const {
  Vector z = Vector::Ones(size);
  z.head(variables) = domain == Domain::bits ? Vector(2 * x.array() - 1) : x;
  if (matching.optional) {
    z.segment(variables, matching.sources) -= x.reshaped(matching.targets, matching.sources).colwise().sum();
  }
  return z;
}

Vector SdpModel::lower(const Vector& z) const {
  const Vector x = z.head(variables) * (homogenized ? z[size - 1] : 1.0);
  return domain == Domain::bits ? Vector((x.array() + 1) / 2) : x;
}

SdpModel build_model(const Statement& statement) {
  SdpModel model;
  model.domain = statement.domain;
  model.matching = statement.matching;
  model.variables = statement.size;
  model.statement = &statement;
  model.homogenized = homogenized(statement);
  model.size =
      model.variables + (model.matching.optional ? model.matching.sources : 0) + (model.homogenized ? 1 : 0);
  model.trace = model.unit_diagonal()              ? static_cast<double>(model.size)
                : model.domain == Domain::matching ? static_cast<double>(model.matching.sources + 1)
                                                   : statement.trace;

  lift_objective(statement, model);
  if (model.unit_diagonal()) add_member(model, diagonal_family(model.size), Role::diagonal);
  for (const Constraint& constraint : statement.constraints) lift_constraint(constraint, model);
  add_rules(model);
  if (model.domain == Domain::matching) add_matching_rules(model);
  return model;
}

}  // namespace sdcut::detail
