// Takes a binary problem through the steps that apply to it: reduce, price, relax and round, tighten and
// branch. It keeps the best answer and the best bound as a Program's values, and says what they prove.
#pragma once

#include "branch/search.hpp"
#include "control/watch.hpp"
#include "model/values.hpp"
#include "reduce/reduce.hpp"

namespace sdcut::detail {

class Solver {
 public:
  Solver(const Problem& problem, const Options& options, const Watch& watch);

  Result solve() &&;

 private:
  [[nodiscard]] double entries_to_write() const;
  [[nodiscard]] std::optional<double> judge(const Vector& spins) const;
  [[nodiscard]] Space whole_space() const;
  [[nodiscard]] bool settled() const;
  [[nodiscard]] double to_user(double value) const { return sign_ * (value + goal_.offset); }
  [[nodiscard]] Stop stop_of(Stage stage) const;
  void offer(const Vector& spins);
  void raise_bound(double bound, Certificate certificate);
  void report(Stage stage, double bound, double value, std::int64_t nodes) const;

  void reduce_program();
  /// Returns whether the relaxation would add nothing.
  bool price();
  void visit_root(Bounder bounder);
  void relax();
  void anneal_within_rows();
  void enumerate_all();
  void search_whole();
  void search_components();
  Result finish();

  const Problem& problem_;
  const Statement& statement_;
  const Options& options_;
  const Watch& watch_;
  const ObjectiveScale scale_;
  const double sign_;
  const bool automatic_;  // Whether the steps beside the relaxation may run.
  Goal goal_;
  std::optional<Program> program_;
  std::optional<Reduction> reduction_;  // Only if it removed something.

  Answer best_;
  double bound_ = -kInfinity;
  bool exhausted_ = false;  // The statement itself has judged every x that the bounds left.
  Result result_;
};

}  // namespace sdcut::detail
