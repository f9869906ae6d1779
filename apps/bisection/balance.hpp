// How heavy the two sides may be.
#pragma once

#include <algorithm>
#include <sdcut/bisection.hpp>

namespace sdcut::app {

/// The range for w'x: the weight of side 1 (x = +1) less that of side 0.
struct Balance {
  double low = 0, high = 0;

  [[nodiscard]] double excess(double difference) const {
    return std::max({0.0, low - difference, difference - high});
  }
  [[nodiscard]] double middle() const { return (low + high) / 2; }
  [[nodiscard]] Balance widened(double by) const { return {low - by, high + by}; }
};

struct BalancePlan {
  Balance balance;
  Vector example;  // An x within it.
  Balance
      asked;  // The sizes that were asked for and, without an imbalance, the nearest that a split can have.
};

/// The sizes that were asked for, loosened just enough that these weights can meet them.
BalancePlan plan_balance(const Vector& weights, const BisectOptions& options);

/// Adds the balance as constraints on (w'x)^2. They also admit -x, which cuts the same edges.
void require_balance(Problem& problem, const Vector& weights, const Balance& balance);

/// x = +1 for the highest scores, cut where the balance is best met.
Vector cut_at_balance(const Vector& scores, const Vector& weights, const Balance& balance);

}  // namespace sdcut::app
