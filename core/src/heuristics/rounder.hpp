// Turns a factor into feasible discrete answers, and keeps the best.
#pragma once

#include <limits>

#include "heuristics/rule_tracker.hpp"
#include "proof/deadline.hpp"

namespace sdcut::detail {

class Rounder {
 public:
  Rounder(const SdpModel& model, const Options& options, const Deadline& deadline);

  [[nodiscard]] bool enabled() const;

  /// Rounds with the given number of random draws, repairs the best, and searches locally from them.
  void round(const Block& factor, int draws);

  /// The long searches: annealing, and the caller's own.
  void deepen(const Block& factor);

  /// Keeps the problem's x if it is feasible and better. Throws if it has the wrong size.
  void offer(const Vector& x);

  /// The best lifted answer, empty if there is none, and its cost <A, zz'>.
  [[nodiscard]] const Vector& best() const { return best_; }
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] double seconds() const { return seconds_; }

 private:
  void round_spins(const Block& factor, const Block& directions);
  void round_matching(const Block& factor, const Block& directions);
  [[nodiscard]] Block choose_directions(const Block& factor, int draws);
  [[nodiscard]] Vector cut(Vector scores) const;
  void keep(const Vector& z);

  const SdpModel& model_;
  const Options& options_;
  const Deadline& deadline_;
  RuleIndex rules_;
  Random random_;
  Vector best_;
  double cost_ = std::numeric_limits<double>::infinity();
  double seconds_ = 0;
};

}  // namespace sdcut::detail
