#include "heuristics/rule_tracker.hpp"

#include <limits>

#include "problem/values.hpp"

namespace sdcut::detail {
namespace {

RuleIndex::Range range_of(Relation relation, double value, const CommonDivisor& gcd, double largest) {
  constexpr double kOpen = std::numeric_limits<double>::infinity();
  const double allowance = gcd.exact() ? std::min(1e-13 * gcd.total(), 1.0 / 16) : 1e-13 * gcd.total();
  return {relation == Relation::at_most ? -kOpen : value - allowance,
          relation == Relation::at_least ? kOpen : value + allowance, 0.5 / largest};
}

double excess(const RuleIndex::Range& range, double value) {
  return range.weight * std::max({0.0, range.low - value, value - range.high});
}

}  // namespace

RuleIndex::RuleIndex(const SdpModel& model) {
  if (!model.unit_diagonal()) return;
  const auto is_square = [](const Rule& rule) { return rule.square.size() > 0; };
  square_vectors.resize(model.size, std::count_if(model.rules.begin(), model.rules.end(), is_square));
  for (const Rule& rule : model.rules) {
    CommonDivisor total;
    if (is_square(rule)) {
      for (const double value : rule.square) total.add(value);
      square_vectors.col(std::ssize(squares)) = rule.square;
      squares.push_back(
          range_of(rule.relation, std::sqrt(rule.value), total, rule.square.lpNorm<Eigen::Infinity>()));
      continue;
    }
    touches.resize(model.size);
    double largest = 0;
    for (const Entry& entry : rule.entries) {
      touches[entry.row].push_back({static_cast<int>(sums.size()), entry.column, entry.value});
      touches[entry.column].push_back({static_cast<int>(sums.size()), entry.row, entry.value});
      total.add(entry.value);
      largest = std::max(largest, std::abs(entry.value));
    }
    sums.push_back(range_of(rule.relation, rule.value, total, largest));
  }
}

RuleTracker::RuleTracker(const RuleIndex& index, Vector z)
    : index_(index), z_(std::move(z)), values_(index.sums.size()) {
  for (std::size_t i = 0; i < index.touches.size(); ++i) {
    for (const auto& touch : index.touches[i]) {
      values_[touch.rule] += touch.value * z_[static_cast<Index>(i)] * z_[touch.other] / 2;
    }
  }
  const auto count = [&](double amount) {
    violation_ += amount;
    broken_ += static_cast<int>(amount > 0);
  };
  for (std::size_t k = 0; k < index.sums.size(); ++k) count(excess(index.sums[k], values_[k]));
  for (Index k = 0; k < index.square_vectors.cols(); ++k) {
    values_.push_back(index.square_vectors.col(k).dot(z_));
    count(excess(index.squares[k], std::abs(values_.back())));
  }
}

template <class Change>
void RuleTracker::for_changes(Index i, const Change& change) const {
  if (!index_.touches.empty()) {
    const auto& touches = index_.touches[i];
    for (auto touch = touches.begin(); touch != touches.end();) {
      const int rule = touch->rule;
      double value = values_[rule];
      for (; touch != touches.end() && touch->rule == rule; ++touch)
        value -= 2 * touch->value * z_[i] * z_[touch->other];
      change(rule, excess(index_.sums[rule], values_[rule]), value, excess(index_.sums[rule], value));
    }
  }
  for (Index k = 0; k < index_.square_vectors.cols(); ++k) {
    const std::size_t slot = index_.sums.size() + k;
    const double value = values_[slot] - 2 * index_.square_vectors(i, k) * z_[i];
    change(slot, excess(index_.squares[k], std::abs(values_[slot])), value,
           excess(index_.squares[k], std::abs(value)));
  }
}

double RuleTracker::violation_after(Index i) const {
  double total = violation();
  int broken = broken_;
  for_changes(i, [&](std::size_t /*slot*/, double before, double /*value*/, double after) {
    total += after - before;
    broken += static_cast<int>(after > 0) - static_cast<int>(before > 0);
  });
  return broken == 0 ? 0 : std::max(total, 1e-300);
}

void RuleTracker::flip(Index i) {
  violation_ = violation_after(i);
  for_changes(i, [&](std::size_t slot, double before, double value, double after) {
    values_[slot] = value;
    broken_ += static_cast<int>(after > 0) - static_cast<int>(before > 0);
  });
  z_[i] = -z_[i];
}

}  // namespace sdcut::detail
