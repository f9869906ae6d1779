#include "bisection/balance.hpp"

#include <numeric>
#include <stdexcept>

#include "bisection/filling.hpp"
#include "geometry/neighbours.hpp"

namespace sdcut::app {
namespace {

/// Of whole weights, or of equal ones; else 0. The sides' difference moves in steps of twice this.
double common_divisor(const Vector& weights) {
  if (weights.minCoeff() == weights.maxCoeff()) return weights[0];
  std::int64_t divisor = 0;
  for (const double weight : weights) {
    if (weight != std::round(weight) || weight > 0x1p52) return 0;
    divisor = std::gcd(divisor, static_cast<std::int64_t>(weight));
  }
  return static_cast<double>(divisor);
}

}  // namespace

BalancePlan plan_balance(const Vector& weights, const BisectOptions& options) {
  const auto [first, second] = options.sizes;
  if (!(first > 0 && second > 0 && std::isfinite(first + second)))
    throw std::invalid_argument("both sizes must be positive");
  if (!(options.imbalance >= 0 && options.imbalance < 1))
    throw std::invalid_argument("the imbalance must be at least 0 and below 1");
  const double total = weights.sum();
  const double side_one = total * second / (first + second);
  const double target = 2 * side_one - total;

  BalancePlan plan{
      {target - 2 * options.imbalance * (total - side_one), target + 2 * options.imbalance * side_one},
      {},
      {}};
  plan.asked = plan.balance.widened(1e-12 * total);
  plan.example = closest_filling(weights, target, plan.asked);
  const double reached = weights.dot(plan.example);
  double miss = std::abs(reached - target);
  // With many different weights, an exact split is a lottery that costs a good cut.
  const bool whole = (weights.array() == weights.array().round()).all();
  const double typical = median({weights.begin(), weights.end()});
  if (weights.minCoeff() < weights.maxCoeff() && weights.size() > 30 && !(whole && typical <= 20) &&
      options.imbalance == 0)
    miss = std::max(miss, typical);
  Balance& balance = plan.balance;
  if (options.imbalance == 0 || plan.asked.excess(reached) > 0)
    balance = {std::min({balance.low, target - miss, reached}),
               std::max({balance.high, target + miss, reached})};
  if (!whole) balance = balance.widened(2e-13 * total);  // For the rounding in sums of the weights.
  if (whole) {                                           // Then w'x has the parity of the total.
    balance = {2 * std::ceil((balance.low + total) / 2 - 1e-9) - total,
               2 * std::floor((balance.high + total) / 2 + 1e-9) - total};
  }
  if (options.imbalance == 0) plan.asked = plan.asked.widened(common_divisor(weights));
  return plan;
}

void require_balance(Problem& problem, const Vector& weights, const Balance& balance) {
  const double nearest = balance.excess(0);
  const double furthest = std::max(-balance.low, balance.high);
  if (nearest == furthest) {
    problem.require(Square{weights} == nearest * nearest);
    return;
  }
  problem.require(Square{weights} <= furthest * furthest);
  if (nearest > 0) problem.require(Square{weights} >= nearest * nearest);
}

Vector cut_at_balance(const Vector& scores, const Vector& weights, const Balance& balance) {
  std::vector<int> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return scores[a] > scores[b]; });
  Vector x = -Vector::Ones(scores.size());
  double difference = -weights.sum();
  for (const int i : order) {
    if (difference + weights[i] > balance.middle()) break;
    x[i] = 1;
    difference += 2 * weights[i];
  }
  return x;
}

}  // namespace sdcut::app
