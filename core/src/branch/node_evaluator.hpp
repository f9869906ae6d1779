// The assignments of a problem, as the search sees them: a node fixes some spins, and its evaluation bounds
// the rest.
#pragma once

#include "bounds/node_bound.hpp"
#include "program/enumerate.hpp"

namespace sdcut::detail {

struct Node {
  std::vector<int> literals{};  // i + 1 fixes spin i to +1, and -(i + 1) to -1.
  double bound = -kInfinity;
  Certificate certificate = Certificate::enumeration;
  std::shared_ptr<const NodeWarmStart> warm_start{};
  std::size_t bounder = 0;  // Its place in the evaluator's list.
};

struct NodeResult {
  Node node;  // With its new bound, which is infinite if nothing better than the answer is left in it.
  Answer answer{};
  int literal = 0;  // To branch on, with its likelier sign; 0 if the node should have another turn.
  double work = 0;
  double dropped = kInfinity;  // A bound on what the node has lost, if it has fixed more spins.
};

/// What is known when an evaluation begins.
struct NodeRequest {
  double best;    // The value of the best answer.
  double cutoff;  // A bound of this much closes a node.
  std::uint64_t seed;
  double precision = 1e-7;  // Relative; for a bound that has no other reason to stop.
  /// The best answer's spins, if the cutoff is its value but for rounding; else null.
  std::shared_ptr<const Vector> incumbent{};
};

class NodeEvaluator {
 public:
  /// The program may be null, for a problem that is too large to write out. Its values are the problem's,
  /// negated if that is maximised, less `offset`. All must outlive the evaluator.
  NodeEvaluator(const Problem& problem, const Program* program, double offset, Judge judge);

  /// Probes the variables, and adds the cheaper bounders that apply.
  void prepare_search();

  /// The cheapest first.
  std::vector<BounderPointer> bounders;

  /// Any thread may call these.
  [[nodiscard]] NodeResult evaluate(Node node, const NodeRequest& request, const Stop& stop) const;
  /// A fresh annealing, recombined with some of the elite where that applies.
  [[nodiscard]] Answer improve(const std::vector<Answer>& elite, double work, std::uint64_t seed,
                               const Stop& stop) const;
  /// The better of the two, or a mixture that is better still.
  [[nodiscard]] Answer blend(Answer first, Answer second) const;

  /// The work of a short annealing; 0 if there is none.
  [[nodiscard]] double usual_improvement() const;
  /// Whether a proof is out of reach for long, so that the answer deserves most of the time.
  [[nodiscard]] bool is_large() const;
  /// No value is higher.
  [[nodiscard]] double ceiling() const { return ceiling_; }

 private:
  [[nodiscard]] Answer judged(Vector spins) const;
  /// The answer's free spins, if it or its equal mirror image lies in the node; else nothing.
  [[nodiscard]] Vector within(const Vector& answer, const Vector& partial) const;
  [[nodiscard]] Answer round(const Program& part, const Substitution& substitution, const Matrix& scores,
                             const NodeRequest& request, const Stop& stop) const;

  const Problem& problem_;
  const Program* program_;
  double offset_;
  Judge judge_;
  Vector given_;              // The spins that every node fixes.
  BounderPointer dense_sdp_;  // For any node that has become small, whatever the root chose.
  Index mirror_ = -1;         // The spin that is fixed because -s is as good as s.
  bool has_labels_ = false;
  double ceiling_ = kInfinity;
};

}  // namespace sdcut::detail
