// A bound on a bisection from flows. If a source sends each vertex its weight, then whatever goes to the
// other side crosses the cut. So the cut has at least the edges that it takes, the most loaded first, to
// carry that much. Many sources, each avoiding the edges that the others load, make that many.
#pragma once

#include "bisection/router.hpp"
#include "bisection/twins.hpp"

namespace sdcut::app {

class Routing {
 public:
  /// The edges' weights must be positive.
  Routing(const Level& whole, const Balance& balance, std::uint64_t seed);

  /// Adds sources for about so much more work, in units of under a nanosecond, or until the bound is enough.
  void advance(double work, double enough, const std::function<bool()>& stop);

  /// Where the flow runs.
  [[nodiscard]] const Level& graph() const { return merged_.graph; }
  /// No split within the balance cuts less. Rounding is allowed for.
  [[nodiscard]] double bound() const { return bound_; }

 private:
  std::vector<Source> choose_sources(int count);
  void set_lengths();
  void prove();

  const MergedTwins merged_;
  Roads roads_;
  detail::Random random_;
  std::vector<int> members_;        // Of the one component that a split must cut.
  std::vector<double> cumulative_;  // Their weights.
  double demand_ = 0;               // What crosses any cut. It is averaged over the rounds as the loads are.
  double pair_demand_ = 0;          // The same, in a round between all pairs.
  int first_pair_round_ = 0;

  std::vector<double> loads_;  // The mean over the rounds, the later ones counting more.
  double level_ = 0;           // The load for each unit of weight at which an edge has half the full length.
  int rounds_ = 0;
  double bound_ = 0;
};

}  // namespace sdcut::app
