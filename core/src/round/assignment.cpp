// Rounding and local search for matchings.
#include <array>
#include <limits>

#include "round/search.hpp"

namespace sdcut::detail {
namespace {

constexpr double kLeastImprovement = 1e-13;

/// The column for each row that gives the least total cost, by shortest augmenting paths. Rows <= columns.
std::vector<Index> cheapest_columns(const Block& costs) {
  const Index columns = costs.cols();
  Vector row_price = Vector::Zero(costs.rows());
  Vector column_price = Vector::Zero(columns);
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
        if (const double via = length + costs(row, j) - row_price[row] - column_price[j]; via < distance[j]) {
          distance[j] = via;
          reached_from[j] = row;
        }
        if (end < 0 || distance[j] < distance[end]) end = j;
      }
      settled[end] = true;
      length = distance[end];
    }
    row_price[start] += length;
    for (Index j = 0; j < columns; ++j) {
      if (!settled[j] || j == end) continue;
      row_price[owner[j]] += length - distance[j];
      column_price[j] -= length - distance[j];
    }
    while (end >= 0) {
      owner[end] = reached_from[end];
      std::swap(choice[owner[end]], end);
    }
  }
  return choice;
}

/// A matching with the field Az. Target number `targets` stands for "unmatched".
class Exchanges {
 public:
  Exchanges(const Model& model, Vector z)
      : model_(model),
        none_(model.matching.targets),
        z_(std::move(z)),
        field_(model.cost * Block(z_)),
        choice_(model.matching.sources, none_),
        owner_(none_ + 1, -1) {
    for (Index a = 0; a < model.variables; ++a) {
      if (z_[a] == 0) continue;
      choice_[a / none_] = a % none_;
      owner_[a % none_] = a / none_;
    }
  }

  [[nodiscard]] const Vector& z() const { return z_; }

  bool sweep() {
    bool moved = false;
    for (Index source = 0; source < model_.matching.sources; ++source) {
      for (Index target = 0; target < none_ + (model_.matching.optional ? 1 : 0); ++target) {
        if (target != choice_[source] && try_move(source, target)) moved = true;
      }
    }
    return moved;
  }

 private:
  [[nodiscard]] Index variable(Index source, Index target) const {
    return target == none_ ? model_.variables + source : source * none_ + target;
  }

  /// Gives the target to the source, and the source's old one to whoever had it, if that lowers the cost.
  bool try_move(Index source, Index target) {
    const Index old = choice_[source];
    const Index rival = target == none_ ? -1 : owner_[target];
    const int count = rival < 0 ? 2 : 4;
    const std::array<Index, 4> changed = {variable(source, target), variable(source, old),
                                          variable(rival, old), variable(rival, target)};
    constexpr std::array<double, 4> kSigns = {1, -1, 1, -1};
    double change = 0;
    for (int a = 0; a < count; ++a) {
      change += 2 * kSigns[a] * field_[changed[a]] + model_.cost.entry(changed[a], changed[a]);
      for (int b = 0; b < a; ++b)
        change += 2 * kSigns[a] * kSigns[b] * model_.cost.entry(changed[a], changed[b]);
    }
    if (change >= -kLeastImprovement) return false;
    for (int a = 0; a < count; ++a) {
      z_[changed[a]] += kSigns[a];
      model_.cost.add_column(changed[a], kSigns[a], field_.data());
    }
    choice_[source] = target;
    owner_[target] = source;
    owner_[old] = rival;
    if (rival >= 0) choice_[rival] = old;
    return true;
  }

  const Model& model_;
  Index none_;
  Vector z_, field_;
  std::vector<Index> choice_, owner_;
};

}  // namespace

Vector best_assignment(const Model& model, const Vector& scores) {
  const auto [sources, targets, optional] = model.matching;
  Block costs(sources, targets + (optional ? sources : 0));
  costs.leftCols(targets) = -scores.head(model.variables).reshaped<Eigen::RowMajor>(sources, targets);
  if (optional) costs.rightCols(sources).colwise() = -scores.segment(model.variables, sources);
  const std::vector<Index> choice = cheapest_columns(costs);
  Vector x = Vector::Zero(model.variables);
  for (Index i = 0; i < sources; ++i) {
    if (choice[i] < targets) x[i * targets + choice[i]] = 1;
  }
  return model.lift(x);
}

Vector improve_matching(const Model& model, Vector z, const Watch& watch) {
  constexpr int kMostPasses = 30;
  // Reassigning everything at once against the gradient moves far; exchanges then finish.
  Vector field = model.cost * Block(z);
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const Vector next = best_assignment(model, -field);
    const Vector next_field = model.cost * Block(next);
    if (next.dot(next_field) >= z.dot(field) - kLeastImprovement) break;
    z = next;
    field = next_field;
  }
  Exchanges exchanges(model, std::move(z));
  for (int pass = 0; pass < kMostPasses && !watch.expired(Stage::round); ++pass) {
    if (!exchanges.sweep()) break;
  }
  return exchanges.z();
}

}  // namespace sdcut::detail
