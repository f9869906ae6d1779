// What the stages of one solve share: the current point, the bound, the best answer, and when to stop.
// Values are in the model's scaled units.
#pragma once

#include "heuristics/rounder.hpp"
#include "proof/certifier.hpp"

namespace sdcut::detail {

/// How good a factor is as a solution of the relaxation.
struct Assessment {
  double cost = 0;       // <A, X>
  double upper = 0;      // The cost once the constraints' violation is paid for by the multipliers.
  double penalty = 0;    // The part of `upper` that is such a payment.
  double violation = 0;  // Relative to the norm of X.
  double norm = 0;       // ||X||
};

enum class Ending { converged, stopped, stalled, infeasible, outdone };

class Run {
 public:
  Run(const SdpModel& model, const Options& options, const Deadline& deadline);

  /// The distance between bound and optimum that the tolerance allows, near the given value.
  [[nodiscard]] double allowance(double value) const;
  [[nodiscard]] Assessment assess() const;
  [[nodiscard]] bool nearly_feasible(const Assessment& assessment) const;

  /// The lowest bound that would end the run, given the assessment and the best answer so far.
  [[nodiscard]] double goal(const Assessment& assessment) const;

  /// Tries to prove the goal from the current multipliers.
  bool prove(double goal);

  /// Now and then, rounds a matching. Its relaxation is often exact, and then the answer closes the gap long
  /// before X is feasible.
  void round_early();

  /// Whether a value of the relaxation is no better a bound than the one that the caller has.
  [[nodiscard]] bool is_outdone(double value) const;

  /// Tries to prove that there is no feasible X.
  bool prove_infeasible();

  /// Counts an iteration, and returns whether the relaxation may go on.
  bool next_iteration();
  void report(Stage stage) const;
  [[nodiscard]] bool out_of_iterations() const { return iterations >= most_iterations; }

  const SdpModel& model;
  const Options& options;
  const Deadline& deadline;
  Random random;
  const int most_iterations;

  /// The null vectors, then the balls' vectors. A direction is narrow if X has next to no room along it.
  const Block confined;
  const Vector radii;
  const std::vector<Index> narrow;
  const double scale;  // The size of the cost's eigenvalues, leaving out the narrow directions.

  Certifier certifier;
  Rounder rounder;

  Block factor;
  Vector multipliers;
  double relaxation = std::numeric_limits<double>::quiet_NaN();
  double sigma = 0;
  double dual = std::numeric_limits<double>::quiet_NaN();
  int iterations = 0;

 private:
  int next_rounding_ = 0;
};

/// Scales the factor to the model's unit rows, or to its trace.
void normalize_factor(const SdpModel& model, Block& factor);

}  // namespace sdcut::detail
