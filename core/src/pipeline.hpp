// Takes a binary problem through the steps that apply to it. Each step offers its answers and bounds to the
// Proof, which alone says what they amount to.
#pragma once

#include "branch/component_search.hpp"
#include "problem/values.hpp"
#include "proof/deadline.hpp"

namespace sdcut::detail {

class Pipeline {
 public:
  Pipeline(const Problem& problem, const Options& options, const Deadline& deadline);

  Result solve() &&;

 private:
  // The steps, in order. Each begins with the condition under which it applies.
  void take_start_and_known_bound();
  void bound_term_by_term();
  void propagate_rows();
  void presolve_by_flows();
  bool solve_with_recovered_rows();
  void pass_messages();
  void lagrangian_relaxation();
  void semidefinite_relaxation();
  void anneal_within_rows();
  void enumerate_all();
  void tighten_root();
  void branch_and_bound();

  [[nodiscard]] bool is_nearly_closed() const;
  [[nodiscard]] bool is_unconstrained() const;
  [[nodiscard]] bool is_enumerable() const { return program_ && program_->size() <= kMostEnumerated; }
  [[nodiscard]] bool has_few_one_hot_groups() const;
  [[nodiscard]] std::optional<double> judge(const Vector& spins) const;
  [[nodiscard]] NodeEvaluator evaluator() const;
  [[nodiscard]] Answer incumbent() const { return {proof_.answer(), proof_.value()}; }
  [[nodiscard]] Stop stop_of(Stage stage) const;
  void offer(const Vector& spins);
  void bound_root_by(BounderPointer bounder);
  /// `expand` turns the search's answers into the whole program's.
  template <class Tree>
  void search(Tree& tree, const std::function<Vector(const Vector&)>& expand,
              const std::function<void(const std::function<void()>&)>& run);
  void report(Stage stage, double bound, double value) const;
  Result finish();

  const Problem& problem_;
  const Statement& statement_;
  const Options& options_;
  const Deadline& deadline_;
  const ObjectiveScale scale_;
  const bool automatic_;  // Whether the steps beside the relaxation may run.
  const std::optional<Program> program_;
  std::optional<Presolved> presolved_;  // Only if it removed something.
  Proof proof_;
  bool relaxation_is_needless_ = false;  // An earlier step has left it nothing to add.
  Result result_;                        // Its status says how the work has ended so far.
};

}  // namespace sdcut::detail
