// How far a +-1 vector is from meeting the constraints, kept up to date as its entries flip.
#pragma once

#include <vector>

#include "problem/model.hpp"

namespace sdcut::detail {

/// The model's rules, indexed by variable. Each is a range for a sum of entries, or for |g'z|.
struct RuleIndex {
  RuleIndex() = default;
  explicit RuleIndex(const SdpModel& model);

  struct Range {
    double low, high;
    double weight;  // Makes one flip worth about 1.
  };
  struct Touch {
    int rule, other;
    double value;
  };

  [[nodiscard]] bool empty() const { return sums.empty() && squares.empty(); }

  std::vector<Range> sums;
  std::vector<std::vector<Touch>> touches;  // For each variable, in order of rule; empty without such rules.
  std::vector<Range> squares;
  Block square_vectors;
};

class RuleTracker {
 public:
  RuleTracker(const RuleIndex& index, Vector z);

  [[nodiscard]] const Vector& z() const { return z_; }
  [[nodiscard]] bool feasible() const { return broken_ == 0; }
  [[nodiscard]] double violation() const { return broken_ == 0 ? 0 : violation_; }

  /// The violation that flipping variable i would leave.
  [[nodiscard]] double violation_after(Index i) const;
  void flip(Index i);

 private:
  /// Calls change(slot, old excess, new value, new excess) for each rule that a flip of i affects.
  template <class Change>
  void for_changes(Index i, const Change& change) const;

  const RuleIndex& index_;
  Vector z_;
  std::vector<double> values_;  // The sums, then g'z for the squares.
  double violation_ = 0;
  int broken_ = 0;
};

}  // namespace sdcut::detail
