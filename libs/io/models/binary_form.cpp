#include "io/models/binary_form.hpp"

#include <fmt/format.h>

#include "io/models/elimination.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

using Type = ModelVariable::Type;

constexpr double kLargestInteger = 1 << 24;  // Products of two such stay exact, with room for their sums.
constexpr std::size_t kLargestOrderedSet = 2000;

class Encoder {
 public:
  Encoder(const File& file, ModelFile model)
      : file_(file), model_(std::move(model)), values_(model_.variables.size()) {}

  BinaryModel encode() && {
    binary_.maximize = model_.maximize;
    binary_.stated_rows = model_.rows.size() + model_.ordered_sets.size();
    for (const ModelRow& row : model_.rows) {
      if (row.low == kNoLimit || row.high == -kNoLimit)
        file_.fail("no sum can meet this infinite limit", row.line);
    }
    tighten_limits(model_);
    const std::vector<std::optional<Polynomial>> slacks = eliminate_slacks(file_, model_);
    for (std::size_t k = 0; k < slacks.size(); ++k) {
      if (!slacks[k]) values_[k] = encode(model_.variables[k]);
    }
    if (binary_.size == 0) file_.fail("has no binary variable");
    name_variables(slacks);
    binary_.objective = in_bits(model_.objective);
    for (const ModelRow& row : model_.rows)
      binary_.rows.push_back({in_bits(row.sum), row.low, row.high, row.line});
    for (OrderedSet& set : model_.ordered_sets) add_ordered_set(set);
    return std::move(binary_);
  }

 private:
  static bool is_bit(const ModelVariable& own) {
    return own.type == Type::continuous ? own.low == own.high && (own.low == 0 || own.low == 1)
                                        : (own.low >= 0 && own.high <= 1) || own.low > own.high;
  }

  /// An integer's bits weigh 1, 2, 4 and so on, and the last what is left of its range, so no row need limit
  /// them.
  Polynomial encode(const ModelVariable& variable) {
    if (is_bit(variable)) {
      const int bit = binary_.size++;
      if (variable.low > 0 || variable.high < 1)
        binary_.rows.push_back({{{bit, bit, 1}},
                                variable.low > variable.high ? 2 : variable.low,
                                variable.low > variable.high ? 2 : variable.high});
      return {{-1, -1, 0}, {bit, bit, 1}};
    }
    if (variable.low == variable.high && std::isfinite(variable.low)) {
      file_.note(fmt::format("the variable {} is fixed at {}, so it is taken as a constant", variable.name,
                             variable.low));
      return {{-1, -1, variable.low}};
    }
    if (variable.type == Type::continuous)
      file_.fail(fmt::format("the variable {} is continuous, since no section Binary or General lists it, "
                             "and it is no slack; "
                             "only binary and integer ones are supported",
                             excerpt(variable.name)),
                 variable.line);
    if (std::max(std::abs(variable.low), std::abs(variable.high)) > kLargestInteger)
      file_.fail(fmt::format("the variable {} is a general integer that needs bounds, within {:.0f} of 0",
                             excerpt(variable.name), kLargestInteger),
                 variable.line);
    Polynomial value;
    for (int left = static_cast<int>(variable.high - variable.low), weight = 1; left > 0;
         left -= weight, weight *= 2) {
      value.push_back({binary_.size, binary_.size, static_cast<double>(std::min(weight, left))});
      ++binary_.size;
    }
    std::stable_sort(value.begin(), value.end(),
                     [](const Entry& a, const Entry& b) { return a.value < b.value; });
    value.insert(value.begin(), {-1, -1, variable.low});
    return value;
  }

  void name_variables(const std::vector<std::optional<Polynomial>>& slacks) {
    std::size_t continuous = 0;
    for (std::size_t k = 0; k < slacks.size(); ++k) {
      const std::string& name = model_.variables[k].name;
      if (values_[k].size() > 1) binary_.variables.push_back({name, values_[k], true});
      if (slacks[k] && !slacks[k]->empty()) binary_.variables.push_back({name, in_bits(*slacks[k]), false});
      if (slacks[k] && slacks[k]->empty() && ++continuous == 1)
        file_.note(
            fmt::format("continuous variables that stand in one constraint only, such as {}, are eliminated, "
                        "and are not in the answer",
                        name));
    }
  }

  [[nodiscard]] Polynomial in_bits(const Polynomial& sum) {
    static const Polynomial kOne = {{-1, -1, 1}};
    Polynomial result;
    for (const Entry& term : sum) {
      for (const Entry& a : term.row < 0 ? kOne : values_[term.row]) {
        for (const Entry& b : term.column < 0 ? kOne : values_[term.column]) {
          if (a.value != 0 && b.value != 0)
            result.push_back(
                {a.row < 0 ? b.row : a.row, b.row < 0 ? a.row : b.row, term.value * a.value * b.value});
        }
      }
      if (result.size() > checked_)
        file_.blame([&] {
          require_memory(solver_bytes(0, static_cast<double>(checked_ *= 2)), "the program, in bits,");
        });
    }
    return result;
  }

  void add_ordered_set(OrderedSet& set) {
    std::stable_sort(set.members.begin(), set.members.end());
    Polynomial bits;
    for (const auto& [weight, k] : set.members) {
      if (!is_bit(model_.variables[k]))
        file_.fail(fmt::format("the ordered set has {}, and only binary members are supported",
                               excerpt(model_.variables[k].name)),
                   set.line);
      bits.push_back(values_[k][1]);
    }
    if (set.width == 1) return binary_.rows.push_back({bits, -kNoLimit, 1, set.line});
    if (bits.size() > kLargestOrderedSet)
      file_.fail(fmt::format("the limit for a set of the kind S2 is {} members", kLargestOrderedSet),
                 set.line);
    for (std::size_t a = 0; a < bits.size(); ++a) {
      for (std::size_t b = a + 2; b < bits.size(); ++b)
        binary_.rows.push_back({{bits[a], bits[b]}, -kNoLimit, 1, set.line});
    }
  }

  const File& file_;
  ModelFile model_;
  std::vector<Polynomial> values_;  // Of each variable, in the bits.
  BinaryModel binary_;
  std::size_t checked_ = 1 << 20;
};

Expression to_expression(const Polynomial& sum) {
  Entries list;
  Expression constants;
  for (const Entry& term : sum) {
    if (term.row >= 0) list.entries.push_back(term);
    if (term.row < 0 && term.value != 0) constants.terms.emplace_back(Constant{term.value});
  }
  return std::move(list) + std::move(constants);
}

}  // namespace

Problem BinaryModel::problem() const {
  Problem problem = Problem::bits(size);
  maximize ? problem.maximize(to_expression(objective)) : problem.minimize(to_expression(objective));
  for (const ModelRow& row : rows) {
    if (row.low == row.high) problem.require(to_expression(row.sum) == row.low);
    if (row.low != row.high && row.low > -kNoLimit) problem.require(to_expression(row.sum) >= row.low);
    if (row.low != row.high && row.high < kNoLimit) problem.require(to_expression(row.sum) <= row.high);
  }
  return problem;
}

Vector BinaryModel::values(const Vector& x) const {
  Vector found = Vector::Zero(std::ssize(variables));
  for (Index k = 0; k < found.size(); ++k) {
    for (const auto& [i, j, value] : variables[k].value) found[k] += i < 0 ? value : value * x[i] * x[j];
  }
  return found;
}

Vector BinaryModel::bits(const Vector& values) const {
  Vector x = Vector::Zero(size);
  for (Index k = 0; k < values.size(); ++k) {
    if (!variables[k].own_bits) continue;
    const Polynomial& terms = variables[k].value;
    double left = values[k] - terms[0].value;
    for (auto term = terms.rbegin(); term->row >= 0; ++term)
      left -= term->value * (x[term->row] = left >= term->value ? 1 : 0);
  }
  return x;
}

BinaryModel read_model(const File& file, Format format, bool pairs_twice) {
  return Encoder(file, format == Format::lp    ? parse_lp(file)
                       : format == Format::mps ? parse_mps(file)
                                               : parse_qplib(file, pairs_twice))
      .encode();
}

}  // namespace sdcut::app
