// Takes a binary problem through the steps that apply to it: reduce, price, relax and round, tighten and
// branch. It keeps the best answer and the best bound as a Program's values, and says what they prove.
#pragma once

#include "branch/search.hpp"
#include "presolve/presolve.hpp"
#include "problem/values.hpp"
#include "proof/deadline.hpp"

namespace sdcut::detail {

class Pipeline {
 public:
  Pipeline(const Problem& problem, const Options& options, const Deadline& deadline);

  Result solve() &&;

 private:
  [[nodiscard]] double entries_to_write() const;
  [[nodiscard]] std::optional<double> judge(const Vector& spins) const;
  [[nodiscard]] NodeEvaluator whole_evaluator() const;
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
  const Deadline& deadline_;
  const ObjectiveScale scale_;
  const double sign_;
  const bool automatic_;  // Whether the steps beside the relaxation may run.
  OptimalityRule goal_;
  std::optional<Program> program_;
  std::optional<Presolved> presolved_;  // Only if it removed something.

  Answer best_;
  double bound_ = -kInfinity;
  bool exhausted_ = false;  // The statement itself has judged every x that the bounds left.
  Result result_;
};

}  // namespace sdcut::detail
