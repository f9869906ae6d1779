// Branch and bound (Land and Doig, 1960), best first. Threads take tasks as they come free, but results are
// merged in the order in which the tasks were issued, and only a merge issues more. So the answer does not
// depend on the threads.
#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>

#include "branch/node_evaluator.hpp"
#include "proof/proof.hpp"

namespace sdcut::detail {

class Search {
 public:
  struct Limits {
    /// Beyond this, new nodes are taken depth first, which adds no more than a few paths of them.
    std::size_t bytes = usual_bytes();
    bool improve = true;  // Whether annealing shares the work.
    std::int64_t nodes = std::numeric_limits<std::int64_t>::max();

    static std::size_t usual_bytes();
  };

  Search(const NodeEvaluator& evaluator, const OptimalityRule& rule, Node root, Answer start,
         std::uint64_t seed, Limits limits);

  /// Goes on for about so much work. `report` is called now and then, on this thread, while the search stands
  /// still.
  void run(double work, const Stop& stop, const std::function<void()>& report);

  /// An answer from elsewhere.
  void offer(const Answer& answer) {
    if (answer.value < best_.value) admit(answer, false);
  }
  void limit_nodes(std::int64_t most) { limits_.nodes = most; }

  [[nodiscard]] bool finished() const { return open_.empty() && dive_.empty() && tasks_.empty(); }
  [[nodiscard]] const Answer& best() const { return best_; }
  /// Nothing is better than this. It is infinite if nothing is feasible.
  [[nodiscard]] double bound() const;
  /// The weakest that closed a node, or that an open one rests on.
  [[nodiscard]] Certificate certificate() const;
  [[nodiscard]] std::int64_t nodes() const { return nodes_; }
  [[nodiscard]] double node_work() const { return node_work_; }
  /// The most that the open nodes have held.
  [[nodiscard]] std::size_t peak_bytes() const { return peak_bytes_; }

 private:
  struct Task {
    Node node{};
    NodeRequest request{};
    double improvement = 0;  // The work of an annealing; 0 for a node.
    std::shared_ptr<const std::vector<Answer>> elite{};
    std::optional<NodeResult> result{};
  };

  [[nodiscard]] double cutoff() const {
    return best_.found() ? rule_.cutoff(best_.value) : evaluator_.ceiling();
  }
  [[nodiscard]] NodeResult perform(const Task& task, const Stop& stop) const;
  void work_on_tasks(const Stop& stop, const std::function<void()>& report);
  /// Whether the cutoff is the best answer's value but for rounding.
  [[nodiscard]] bool is_strict() const;
  void issue();
  std::optional<Node> take_node();
  void merge(Task task);
  void keep(Node node);
  void admit(Answer answer, bool improved);

  const NodeEvaluator& evaluator_;
  OptimalityRule rule_;
  std::uint64_t seed_;
  Limits limits_;
  Answer best_;
  std::shared_ptr<const std::vector<Answer>> elite_;  // The best first.

  std::multimap<double, Node> open_;  // By bound.
  std::vector<Node> dive_;            // They go before the others, the last first.
  std::size_t bytes_ = 0, peak_bytes_ = 0;
  double closed_bound_ = kInfinity;
  Certificate closed_certificate_ = Certificate::enumeration;

  std::mutex lock_;
  std::condition_variable changed_;
  std::deque<Task> tasks_;  // Issued and not yet merged.
  std::size_t begun_ = 0;   // Of those.
  bool failed_ = false;
  std::int64_t issued_ = 0, nodes_ = 0, improvements_ = 0, failures_ = 0;
  double node_work_ = 0, improvement_work_ = 0, work_left_ = 0;
};

}  // namespace sdcut::detail
