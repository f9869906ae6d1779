// Rounding and local search for matchings.
#include <array>

#include "heuristics/search.hpp"
#include "numeric/assignment.hpp"

namespace sdcut::detail {
namespace {

constexpr double kLeastImprovement = 1e-13;

/// A matching with the field Az. Target number `targets` stands for "unmatched".
class Exchanges {
 public:
  Exchanges(const SdpModel& model, Vector z)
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

  bool sweep(const Deadline& deadline) {
    bool moved = false;
    for (Index source = 0; source < model_.matching.sources && !deadline.expired(Stage::round); ++source) {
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

  const SdpModel& model_;
  Index none_;
  Vector z_, field_;
  std::vector<Index> choice_, owner_;
};

}  // namespace

Vector best_assignment(const SdpModel& model, const Vector& scores) {
  const auto [sources, targets, optional] = model.matching;
  Block costs(sources, targets + (optional ? sources : 0));
  costs.leftCols(targets) = -scores.head(model.variables).reshaped<Eigen::RowMajor>(sources, targets);
  if (optional) costs.rightCols(sources).colwise() = -scores.segment(model.variables, sources);
  const std::vector<Index> choice = cheapest_assignment(costs).columns;
  Vector x = Vector::Zero(model.variables);
  for (Index i = 0; i < sources; ++i) {
    if (choice[i] < targets) x[i * targets + choice[i]] = 1;
  }
  return model.lift(x);
}

Vector improve_matching(const SdpModel& model, Vector z, const Deadline& deadline) {
  constexpr int kMostPasses = 30;
  // Reassigning everything at once against the gradient moves far; exchanges then finish.
  Vector field = model.cost * Block(z);
  for (int pass = 0; pass < kMostPasses && !deadline.expired(Stage::round); ++pass) {
    const Vector next = best_assignment(model, -field);
    const Vector next_field = model.cost * Block(next);
    if (next.dot(next_field) >= z.dot(field) - kLeastImprovement) break;
    z = next;
    field = next_field;
  }
  Exchanges exchanges(model, std::move(z));
  for (int pass = 0; pass < kMostPasses && !deadline.expired(Stage::round); ++pass) {
    if (!exchanges.sweep(deadline)) break;
  }
  return exchanges.z();
}

}  // namespace sdcut::detail
