#include <array>
#include <queue>

#include "bisection/level.hpp"

namespace sdcut::app {
namespace {

constexpr int kMostMovePasses = 12;
constexpr int kMostPatience = 2000;
constexpr double kLeastLongGain = 1e-3;  // Of the cut, for a pass over a boundary longer than that to count.
constexpr int kIdlePasses = 2;           // Ties are broken at random, so a failed pass is worth one more try.

class Mover {
 public:
  Mover(const Level& level, const Balance& balance, Sides& sides)
      : level_(level),
        balance_(balance.widened(1e-13 * level.weights.sum())),
        sides_(sides),
        gains_(level.size()),
        inner_gains_(level.size()),
        stamps_(level.size()),
        heaviest_(level.weights.maxCoeff()) {
    for (int vertex = 0; vertex < level.size(); ++vertex) {
      double pull = 0;
      double all = 0;
      for (int k = level.starts[vertex], end = level.starts[vertex + 1]; k < end; ++k) {
        all += level.arcs[k].weight;
        pull += sides[level.arcs[k].to] * level.arcs[k].weight;
      }
      gains_[vertex] = -pull * sides[vertex];
      inner_gains_[vertex] = -all;
      cut_ += (gains_[vertex] + all) / 4;
      difference_ += sides[vertex] * level.weights[vertex];
    }
  }

  [[nodiscard]] Quality quality() const { return {balance_.excess(difference_), cut_}; }

  [[nodiscard]] double work() const { return work_; }

  /// Returns whether the quality rose.
  bool pass(detail::Random& random, const std::function<bool()>& stop) {
    const Quality before = quality();
    const int boundary = fill_queues(random);
    const int patience = std::clamp(boundary, 30, kMostPatience);
    // How far the balance may stray on the way. A wide berth lets a whole row of a mesh cross before another
    // returns.
    const Balance berth = balance_.widened(2 * heaviest_ * (1 + random.below(1 + boundary / 8)));
    Quality best = before;
    std::vector<int> moved;
    std::size_t kept = 0;
    for (int idle = 0; idle < patience; ++idle) {
      const int vertex = choose(berth, idle > patience / 2 || best.excess > 0);
      if (vertex < 0 || (moved.size() % kMostPatience == kMostPatience - 1 && stop())) break;
      stamps_[vertex] = kLocked;
      move(vertex);
      for (int k = level_.starts[vertex]; k < level_.starts[vertex + 1]; ++k) offer(level_.arcs[k].to);
      moved.push_back(vertex);
      if (quality() > best) continue;
      if (quality() < best) idle = 0;
      best = quality();
      kept = moved.size();
    }
    for (; moved.size() > kept; moved.pop_back()) move(moved.back());
    work_ += clock_;
    const double least = boundary > kMostPatience ? kLeastLongGain : 1e-12;
    return best < Quality{before.excess, before.cut - least * std::abs(before.cut)};
  }

 private:
  static constexpr int kLocked = -1;

  /// Among equal gains the latest offer goes first, which keeps a run of moves together.
  struct Offer {
    double gain;
    int stamp, vertex;
    bool operator<(const Offer& other) const {
      return gain != other.gain ? gain < other.gain : stamp < other.stamp;
    }
  };

  void offer(int vertex) {
    if (stamps_[vertex] == kLocked) return;
    stamps_[vertex] = ++clock_;
    queues_[sides_[vertex] > 0 ? 1 : 0].push({gains_[vertex], clock_, vertex});
  }

  int fill_queues(detail::Random& random) {
    queues_ = {};
    clock_ = 0;
    std::fill(stamps_.begin(), stamps_.end(), 0);
    offered_all_ = false;
    std::vector<int> boundary;
    for (int vertex = 0; vertex < level_.size(); ++vertex) {
      if (gains_[vertex] >= 0 || std::abs(gains_[vertex] - inner_gains_[vertex]) > -1e-9 * gains_[vertex])
        boundary.push_back(vertex);
    }
    for (const int k : random.permutation(boundary.size())) offer(boundary[k]);
    return static_cast<int>(boundary.size());
  }

  int top(int side) {
    auto& queue = queues_.at(side);
    while (!queue.empty() && stamps_[queue.top().vertex] != queue.top().stamp) queue.pop();
    return queue.empty() ? -1 : queue.top().vertex;
  }

  int choose(const Balance& berth, bool homeward) {
    const int heavy = difference_ > balance_.middle() ? 1 : 0;
    const bool outside = balance_.excess(difference_) > 0;
    if (outside && top(heavy) < 0 &&
        !std::exchange(offered_all_, true)) {  // No edge is cut: any vertex will do.
      for (int vertex = 0; vertex < level_.size(); ++vertex) offer(vertex);
    }
    const int back = top(heavy);
    const int away = top(1 - heavy);
    if (away < 0 || (outside && homeward) ||
        berth.excess(difference_ - 2 * sides_[away] * level_.weights[away]) > 0)
      return back;
    return back < 0 || queues_.at(heavy).top() < queues_.at(1 - heavy).top() ? away : back;
  }

  void move(int vertex) {
    cut_ -= gains_[vertex];
    gains_[vertex] = -gains_[vertex];
    sides_[vertex] = static_cast<std::int8_t>(-sides_[vertex]);
    difference_ += 2 * sides_[vertex] * level_.weights[vertex];
    for (int k = level_.starts[vertex]; k < level_.starts[vertex + 1]; ++k) {
      const auto [other, weight] = level_.arcs[k];
      gains_[other] -= 2 * weight * sides_[other] * sides_[vertex];
    }
  }

  const Level& level_;
  Balance balance_;
  Sides& sides_;
  std::vector<double> gains_;        // What moving each vertex takes off the cut,
  std::vector<double> inner_gains_;  // and what it would if none of its edges were cut.
  std::vector<int> stamps_;
  std::array<std::priority_queue<Offer>, 2> queues_;
  double heaviest_;
  double cut_ = 0, difference_ = 0;
  int clock_ = 0;
  double work_ = 0;
  bool offered_all_ = false;
};

}  // namespace

Quality move_vertices(const Level& level, const Balance& balance, Sides& sides, detail::Random& random,
                      const std::function<bool()>& stop, double& work) {
  Mover mover(level, balance, sides);
  for (int pass = 0, idle = 0; pass < kMostMovePasses && idle < kIdlePasses && !stop(); ++pass)
    idle = mover.pass(random, stop) ? 0 : idle + 1;
  work += mover.work();
  return mover.quality();
}

}  // namespace sdcut::app
