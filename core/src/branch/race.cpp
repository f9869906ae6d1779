#include "branch/race.hpp"

namespace sdcut::detail {
namespace {

constexpr double kRaceTurn = kTurnWork / 4;
constexpr double kTrailingShare =
    0.125;                           // Of the work of the leader, or of a tree whose root is still gaining.
constexpr double kLosingGap = 1.25;  // Over the leader's gap.

}  // namespace

Race::Race(const NodeEvaluator& evaluator, const OptimalityRule& rule, Node root, Answer start,
           std::uint64_t seed, Search::Limits limits)
    : evaluator_(evaluator), rule_(rule), root_(std::move(root)), seed_(seed), limits_(limits) {
  start_next_tree(std::move(start));
}

void Race::start_next_tree(Answer start) {
  trees_.push_back(
      std::make_unique<Search>(evaluator_, rule_, root_, std::move(start), seed_ + root_.bounder, limits_));
  ++root_.bounder;
}

const Search& Race::leader() const {
  const auto merit = [](const auto& tree) { return std::pair(tree->finished(), tree->bound()); };
  return **std::max_element(trees_.rbegin(), trees_.rend(),
                            [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
}

const Answer& Race::best() const {
  return (*std::min_element(trees_.begin(), trees_.end(),
                            [](const auto& a, const auto& b) { return a->best().value < b->best().value; }))
      ->best();
}

std::int64_t Race::nodes() const {
  std::int64_t sum = dropped_nodes_;
  for (const auto& tree : trees_) sum += tree->nodes();
  return sum;
}

// A tree is judged once its root is done. It loses if it is far behind, or behind for more work.
void Race::drop_losers() {
  const Search& first = leader();
  const double cutoff = std::min(rule_.cutoff(best().value), evaluator_.ceiling());
  for (auto& tree : trees_) {
    const bool behind = cutoff - tree->bound() > kLosingGap * (cutoff - first.bound()) ||
                        tree->node_work() > first.node_work();
    if (tree.get() == &first || tree->nodes() == 0 || first.nodes() == 0 || !behind) continue;
    dropped_nodes_ += tree->nodes();
    tree.reset();
  }
  std::erase(trees_, nullptr);
}

Search& Race::next_turn() {
  const Search* favourite = trees_.back()->nodes() == 0 ? trees_.back().get() : &leader();
  const auto spent = [&](const auto& tree) {
    return tree->node_work() / (tree.get() == favourite ? 1 : kTrailingShare);
  };
  return **std::min_element(trees_.begin(), trees_.end(),
                            [&](const auto& a, const auto& b) { return spent(a) < spent(b); });
}

void Race::run(double work, const Stop& stop, const std::function<void()>& report) {
  while (work > 0 && !finished() && nodes() < limits_.nodes && !stop()) {
    const bool more = root_.bounder < evaluator_.bounders.size();
    // The last bound, without cuts, would only repeat the relaxation that the root came with, which this tree
    // has beaten.
    if (more && !evaluator_.bounders[root_.bounder]->can_pass_relaxation() && bound() > root_.bound) {
      ++root_.bounder;
      continue;
    }
    if (more && trees_.back()->nodes() > 0) {
      start_next_tree(best());
      continue;
    }
    Search& tree = next_turn();
    const double turn =
        more || trees_.size() > 1 ? std::min(work, std::max(kRaceTurn, tree.node_work() / 8)) : work;
    tree.limit_nodes(more ? std::min<std::int64_t>(tree.nodes() + 1, limits_.nodes)
                          : limits_.nodes - (nodes() - tree.nodes()));
    tree.run(turn, stop, report);
    work -= std::isinf(turn) ? 0 : turn;
    const Answer found = best();
    for (const auto& other : trees_) other->offer(found);
    drop_losers();
  }
}

}  // namespace sdcut::detail
