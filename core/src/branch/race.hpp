// Chooses the node bound by what it gains for its cost on the program in hand. Each bound that applies grows
// a tree of its own, the cheapest first. The trees share their answers, the one that leads gets most of the
// work, and one that has fallen far behind is dropped. The best of their bounds holds.
#pragma once

#include "branch/search.hpp"

namespace sdcut::detail {

/// Its functions are those of Search.
class Race {
 public:
  Race(const NodeEvaluator& evaluator, const OptimalityRule& rule, Node root, Answer start,
       std::uint64_t seed, Search::Limits limits);

  void run(double work, const Stop& stop, const std::function<void()>& report);
  void limit_nodes(std::int64_t most) { limits_.nodes = most; }

  [[nodiscard]] bool finished() const { return leader().finished(); }
  [[nodiscard]] const Answer& best() const;
  [[nodiscard]] double bound() const { return std::min(leader().bound(), best().value); }
  [[nodiscard]] Certificate certificate() const { return leader().certificate(); }
  [[nodiscard]] std::int64_t nodes() const;

 private:
  [[nodiscard]] const Search& leader() const;
  void start_next_tree(Answer start);
  void drop_losers();
  Search& next_turn();

  const NodeEvaluator& evaluator_;
  OptimalityRule rule_;
  Node root_;  // Its bounder is that of the next tree.
  std::uint64_t seed_;
  Search::Limits limits_;
  std::vector<std::unique_ptr<Search>> trees_;
  std::int64_t dropped_nodes_ = 0;
};

}  // namespace sdcut::detail
