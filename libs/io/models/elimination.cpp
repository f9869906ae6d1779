#include "io/models/elimination.hpp"

#include <fmt/format.h>

namespace sdcut::app {
namespace {

using Type = ModelVariable::Type;

constexpr int kTighteningRounds = 4;
constexpr double kWholeTolerance = 1e-6;  // A limit this near a whole number lets an integer take it.
constexpr int kNoRow = -1, kEntangled = -2;

struct Interval {
  double low = 0, high = 0;

  Interval operator*(const Interval& other) const {
    const auto times = [](double a, double b) { return a == 0 || b == 0 ? 0 : a * b; };
    const auto [least, most] = std::minmax(
        {times(low, other.low), times(low, other.high), times(high, other.low), times(high, other.high)});
    return {least, most};
  }
};

Interval range_of(const ModelFile& model, const Entry& term) {
  Interval range{term.value, term.value};
  for (const int factor : {term.row, term.column}) {
    if (factor >= 0) range = range * Interval{model.variables[factor].low, model.variables[factor].high};
  }
  return range;
}

Interval range_of(const ModelFile& model, const Polynomial& sum) {
  Interval range;
  for (const Entry& term : sum) {
    const Interval own = range_of(model, term);
    range = {range.low + own.low, range.high + own.high};
  }
  return range;
}

bool is_linear_in(const Entry& term, int variable) { return term.row == variable && term.column < 0; }

/// Removes the variable's linear terms, and returns their coefficient.
double take_out(Polynomial& sum, int variable) {
  double weight = 0;
  for (const Entry& term : sum) weight += is_linear_in(term, variable) ? term.value : 0;
  std::erase_if(sum, [&](const Entry& term) { return is_linear_in(term, variable); });
  return weight;
}

/// sign * sum <= limit bounds each integer by what the other terms must at least take.
void tighten_by(ModelFile& model, const ModelRow& row, double sign, double limit) {
  const auto least = [&](const Entry& term) {
    return range_of(model, Entry{term.row, term.column, sign * term.value}).low;
  };
  double finite = 0;
  int unlimited = 0;
  for (const Entry& term : row.sum) std::isinf(least(term)) ? void(++unlimited) : void(finite += least(term));
  std::vector<std::pair<double*, double>> found;
  for (const Entry& term : row.sum) {
    if (term.row < 0 || term.column >= 0 || term.value == 0 || unlimited > (std::isinf(least(term)) ? 1 : 0))
      continue;
    ModelVariable& variable = model.variables[term.row];
    const bool upper = sign * term.value > 0;
    double& own = upper ? variable.high : variable.low;
    const double room = (limit - finite + (std::isinf(least(term)) ? 0 : least(term))) / std::abs(term.value);
    // The slack is for the rounding here, and for the row's feasibility tolerance.
    if (variable.type == Type::integer && std::isinf(own))
      found.emplace_back(&own, (upper ? 1 : -1) * std::floor(room + 0.5));
  }
  for (const auto& [own, value] : found) *own = value;
}

class Eliminator {
 public:
  Eliminator(const File& file, ModelFile& model)
      : file_(file), model_(model), row_of_(model.variables.size(), kNoRow), costs_(model.variables.size()) {
    for (int r = 0; r < std::ssize(model.rows); ++r) {
      for (const Entry& term : model.rows[r].sum) record(term, r);
    }
    for (const Entry& term : model.objective) {
      if (term.column >= 0) record(term, kEntangled);
      if (term.row >= 0) costs_[term.row] += term.value;
    }
    for (const OrderedSet& set : model.ordered_sets) {
      for (const auto& [weight, variable] : set.members) row_of_[variable] = kEntangled;
    }
  }

  std::optional<Polynomial> eliminate(int k) {
    const ModelVariable& variable = model_.variables[k];
    const bool integer = variable.type == Type::integer;
    if (row_of_[k] < 0 || variable.type == Type::binary || !(variable.low < variable.high) ||
        (integer && variable.high - variable.low < 2))
      return std::nullopt;
    ModelRow rest = model_.rows[row_of_[k]];
    const double weight = take_out(rest.sum, k);
    const bool equation = rest.low == rest.high;
    if (!std::isnormal(weight) || (integer && !(equation && is_whole(rest, weight)))) return std::nullopt;
    const bool rises = (costs_[k] > 0) == model_.maximize;
    const double limit = rises == (weight > 0) ? rest.high : rest.low;
    Polynomial equal;
    if (costs_[k] != 0 || integer) {
      equal.push_back({-1, -1, limit / weight});
      for (const Entry& term : rest.sum) equal.push_back({term.row, term.column, -term.value / weight});
      // The objective pushes it up to the row's limit, unless its own comes first.
      const Interval range = range_of(model_, equal);
      if (std::isinf(limit) ||
          !(equation || (rises ? range.high <= variable.high : range.low >= variable.low)))
        return std::nullopt;
    }
    if (costs_[k] != 0) replace_in_objective(k, equal);
    const Interval taken = Interval{weight, weight} * Interval{variable.low, variable.high};
    rest.low = std::isinf(rest.low) ? rest.low : rest.low - taken.high;
    rest.high = std::isinf(rest.high) ? rest.high : rest.high - taken.low;
    // Another variable of this row now has a meaning that the file does not state, so an integer keeps its
    // bits.
    for (const Entry& term : rest.sum) {
      if (term.row >= 0 && model_.variables[term.row].type == Type::integer) row_of_[term.row] = kEntangled;
    }
    model_.rows[row_of_[k]] = std::move(rest);
    return integer ? equal : Polynomial();
  }

 private:
  void record(const Entry& term, int row) {
    if (term.row < 0) return;
    const bool alone = term.column < 0 && (row_of_[term.row] == kNoRow || row_of_[term.row] == row);
    row_of_[term.row] = alone ? row : kEntangled;
    if (term.column >= 0) row_of_[term.column] = kEntangled;
  }

  /// Whether the rest of the row is always a whole multiple of the weight.
  [[nodiscard]] bool is_whole(const ModelRow& rest, double weight) const {
    const auto counts = [&](int k) { return k < 0 || model_.variables[k].type != Type::continuous; };
    return std::fmod(rest.low, weight) == 0 &&
           std::all_of(rest.sum.begin(), rest.sum.end(), [&](const Entry& term) {
             return std::fmod(term.value, weight) == 0 && counts(term.row) && counts(term.column);
           });
  }

  void replace_in_objective(int k, const Polynomial& equal) {
    const double cost = take_out(model_.objective, k);
    for (const Entry& term : equal) {
      model_.objective.push_back({term.row, term.column, cost * term.value});
      if (term.row >= 0) costs_[term.row] += cost * term.value;
    }
    if (model_.variables[k].type == Type::continuous)
      file_.note(fmt::format("the variable {} only carries the objective, so its constraint takes its place",
                             model_.variables[k].name));
  }

  const File& file_;
  ModelFile& model_;
  std::vector<int> row_of_;    // The one row that each variable is in, linearly.
  std::vector<double> costs_;  // In the objective.
};

}  // namespace

void tighten_limits(ModelFile& model) {
  for (ModelVariable& variable : model.variables) {
    if (variable.type == Type::continuous) continue;
    variable.low = std::ceil(variable.low - kWholeTolerance);
    variable.high = std::floor(variable.high + kWholeTolerance);
    if (variable.type == Type::binary)
      std::tie(variable.low, variable.high) =
          std::pair(std::max(variable.low, 0.0), std::min(variable.high, 1.0));
  }
  // An equation of its own fixes a continuous variable, as Pyomo writes for its constant.
  for (const ModelRow& row : model.rows) {
    if (row.sum.size() != 1 || row.low != row.high || row.sum[0].row < 0 || row.sum[0].column >= 0) continue;
    ModelVariable& variable = model.variables[row.sum[0].row];
    if (const double value = row.low / row.sum[0].value; variable.type == Type::continuous &&
                                                         std::isfinite(value) && value >= variable.low &&
                                                         value <= variable.high)
      variable.low = variable.high = value;
  }
  const auto is_open = [](const ModelVariable& own) {
    return own.type == Type::integer && std::isinf(own.high - own.low);
  };
  for (int round = 0;
       round < kTighteningRounds && std::any_of(model.variables.begin(), model.variables.end(), is_open);
       ++round) {
    for (const ModelRow& row : model.rows) {
      if (std::isfinite(row.high)) tighten_by(model, row, 1, row.high);
      if (std::isfinite(row.low)) tighten_by(model, row, -1, -row.low);
    }
  }
}

std::vector<std::optional<Polynomial>> eliminate_slacks(const File& file, ModelFile& model) {
  Eliminator eliminator(file, model);
  std::vector<std::optional<Polynomial>> equals(model.variables.size());
  for (int k = 0; k < std::ssize(equals); ++k) equals[k] = eliminator.eliminate(k);
  return equals;
}

}  // namespace sdcut::app
