#include "bounds/lagrangian.hpp"

#include <algorithm>
#include <queue>

#include "numeric/double_double.hpp"
#include "presolve/presolve.hpp"
#include "program/walk.hpp"

namespace sdcut::detail {
namespace {

constexpr int kMostMultipliers = 40;

struct Candidate {
  Vector spins;
  double cost, activity;
};

/// Moves from one cut towards another, by the flip that is cheapest for what it moves the row. Returns the
/// best spins on the way that meet the row, or else those where it ends.
Vector walk_towards(const Program& program, const Vector& weights, const Candidate& from, const Vector& to) {
  const Row& row = program.rows[0];
  Walk walk(program, from.spins);
  const auto merit = [&](Index i) { return -walk.change(i) / (std::abs(weights[i]) + 1e-300); };
  std::priority_queue<std::pair<double, Index>> queue;
  for (Index i = 0; i < to.size(); ++i) {
    if (to[i] != from.spins[i]) queue.emplace(merit(i), i);
  }
  std::vector<Index> flipped;
  std::size_t kept = 0;
  double least = kInfinity;
  for (double activity = from.activity;;) {
    if (activity >= row.low && activity <= row.high && walk.cost() < least)
      std::tie(kept, least) = std::pair(flipped.size(), walk.cost());
    while (!queue.empty() && (walk.spins()[queue.top().second] == to[queue.top().second] ||
                              queue.top().first != merit(queue.top().second)))
      queue.pop();
    if (queue.empty()) break;
    const Index i = queue.top().second;
    walk.flip(i);
    flipped.push_back(i);
    activity += 2 * to[i] * weights[i];
    for (SparseMatrix::InnerIterator it(program.couplings, i); it; ++it) {
      if (walk.spins()[it.row()] != to[it.row()]) queue.emplace(merit(it.row()), it.row());
    }
  }
  Vector spins = from.spins;
  for (std::size_t k = 0; k < kept; ++k) spins[flipped[k]] = to[flipped[k]];
  return spins;
}

class LagrangianBounder : public Bounder {
 public:
  /// Without fields, the minimum cut is the empty one at every multiplier.
  [[nodiscard]] bool applies(const Program& program) const override {
    if (program.fields.isZero(0)) return false;
    const std::vector<bool> balanced = Components(program.couplings).balanced;
    return std::find(balanced.begin(), balanced.end(), false) == balanced.end() &&
           std::all_of(program.rows.begin(), program.rows.end(),
                       [](const Row& row) { return row.is_linear(); });
  }

  [[nodiscard]] NodeBound bound(const NodeTask& task) const override {
    return task.program.rows.size() <= 1 ? lagrangian_by_flows(task) : lagrangian_by_primal_dual(task);
  }
};

}  // namespace

// The bound is concave and piecewise linear in the multiplier. Two cuts on either side of the row give the
// multiplier at which they tie, and the cut at that multiplier replaces one of them, until there is no new
// one.
NodeBound lagrangian_by_flows(const NodeTask& task) {
  const Program& program = task.program;
  const Vector signs = Components(program.couplings).signs;
  std::vector<Entry> edges;
  const DoubleDouble total = attractive_edges(program.couplings, edges);
  CutNetwork network(program.size(), edges);
  const Row row = program.rows.empty() ? Row() : program.rows[0];
  Vector weights = Vector::Zero(program.size());
  for (const Entry& term : row.terms) weights[term.row] = term.value;
  const auto candidate = [&](const Vector& spins) {
    return Candidate{spins, program.value(spins), weights.dot(spins)};
  };

  NodeBound result{.certificate = Certificate::flow};
  const auto cut_at = [&](double multiplier, double limit) {
    network.solve((program.fields + multiplier * weights).cwiseProduct(signs), task.stop);
    // Each field gets one product and one sum, and the limit one product: under 4.5 epsilons of their
    // magnitudes.
    const double rounding =
        program.error +
        (multiplier == 0 ? 0 : 1e-15 * (program.l1_norm() + 2 * std::abs(multiplier) * row.l1_norm()));
    const DoubleDouble bound =
        program.constant - total + network.bound() - static_cast<DoubleDouble>(multiplier) * limit - rounding;
    result.bound = std::max(result.bound, std::nextafter(static_cast<double>(bound), -kInfinity));
    result.work += 100 * static_cast<double>(edges.size() + signs.size());
    return candidate(network.spins().cwiseProduct(signs));
  };
  Candidate outside = cut_at(0, 0);
  result.scores = outside.spins;
  if (outside.activity >= row.low && outside.activity <= row.high) return result;

  const double direction = outside.activity > row.high ? 1 : -1;
  const double limit = direction > 0 ? row.high : row.low;
  Candidate inside = candidate(
      (direction * weights.array() > 0).select(-1, (weights.array() == 0).select(outside.spins, 1)));
  for (int round = 0; round < kMostMultipliers && result.bound < task.cutoff &&
                      inside.activity != outside.activity && !task.stop();
       ++round) {
    const double multiplier = (inside.cost - outside.cost) / (outside.activity - inside.activity);
    if (!(direction * multiplier > 0)) break;
    Candidate next = cut_at(multiplier, limit);
    if (next.cost + multiplier * next.activity >=
        inside.cost + multiplier * inside.activity - 1e-12 * program.l1_norm())
      break;
    (direction * (next.activity - limit) > 0 ? outside : inside) = std::move(next);
  }
  const double share = std::clamp(
      (limit - inside.activity) / (outside.activity - inside.activity + direction * 1e-300), 0.0, 1.0);
  result.scores.resize(program.size(), 3);
  result.scores << share * outside.spins + (1 - share) * inside.spins,
      walk_towards(program, weights, outside, inside.spins),
      walk_towards(program, weights, inside, outside.spins);
  return result;
}

BounderPointer lagrangian_bounder() { return std::make_shared<LagrangianBounder>(); }

}  // namespace sdcut::detail
