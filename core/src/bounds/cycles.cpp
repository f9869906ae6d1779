// Each coupling and each field would like a sign. Around a frustrated cycle they cannot all have it, and one
// that does not costs twice its magnitude. So cycles with amounts that fit within the magnitudes prove
//   cost >= constant - l1_norm + 2 * the sum of the amounts.
// The best packing is the dual of the odd-cycle relaxation (Barahona and Mahjoub, 1986). It is found by the
// proximal point method, with Hildreth's passes over a pool of cycles that shortest paths renew.
#include <algorithm>
#include <queue>
#include <span>

#include "bounds/node_bound.hpp"
#include "numeric/double_double.hpp"
#include "numeric/random.hpp"
#include "problem/size_limits.hpp"

namespace sdcut::detail {
namespace {

constexpr double kStiffness = 1;  // Of the proximal term, in mean magnitudes.
constexpr int kProximalSteps = 20;
constexpr int kCyclePasses = 3;
constexpr double kHop = 0.02;     // Added to each edge's length in the search, so that it prefers few edges.
constexpr int kFirstVisits = 40;  // In one search. They grow from round to round.
constexpr int kMostVisits = 1500;
constexpr double kLeastCycleViolation = 0.01;
constexpr double kCyclePatience =
    300;  // Rounds at the latest pace, beyond which the packing is left as it is.

struct Packing : NodeWarmStart {
  [[nodiscard]] std::size_t bytes() const override {
    return 4 * (starts.size() + edges.size()) + 8 * (amounts.size() + lengths.size());
  }

  std::vector<int> starts = {0}, edges;
  std::vector<double> amounts;
  std::vector<double> lengths;  // The relaxation's point: how far each edge goes without its sign.
  int variables = 0, rounds = 0;
  double value = 0;
};

class CyclePacker {
 public:
  CyclePacker(const Program& program, const Packing* start) : n_(program.size()), starts_(n_ + 3) {
    std::vector<Entry> edges;
    for (int j = 0; j < n_; ++j) {
      if (program.fields[j] != 0) edges.push_back({j, n_, program.fields[j]});
      for (SparseMatrix::InnerIterator it(program.couplings, j); it && it.row() < j; ++it)
        edges.push_back({it.index(), j, it.value()});
    }
    for (const Entry& edge : edges) {
      ++starts_[edge.row + 2];
      ++starts_[edge.column + 2];
      weights_.push_back(std::abs(edge.value));
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    arcs_.resize(2 * edges.size());
    for (int e = 0; e < std::ssize(edges); ++e) {
      const int odd = edges[e].value > 0 ? 1 : 0;
      arcs_[starts_[edges[e].row + 1]++] = {2 * edges[e].column + odd, e};
      arcs_[starts_[edges[e].column + 1]++] = {2 * edges[e].row + odd, e};
    }
    stiffness_ = kStiffness * program.l1_norm() / static_cast<double>(edges.size() + 1);
    if (start != nullptr && start->variables == n_) packing = *start;
    packing.variables = n_;
    packing.lengths.resize(edges.size());
    labels_.resize(std::size_t{2} * (n_ + 1));
  }

  /// Searches from each vertex that no new cycle has passed yet.
  void add_cycles(const Stop& stop, Random& random) {
    const int visits = std::min(kMostVisits, kFirstVisits * (1 + packing.rounds));
    std::vector<bool> passed(n_ + 1);
    for (const int root : random.permutation(n_)) {
      if (!passed[root]) search(root, visits, passed);
      if (root % 1024 == 0 && stop()) return;
    }
  }

  void optimise() {
    std::vector<double>& lengths = packing.lengths;
    std::vector<double> loads = sum_loads();
    std::vector<double> slack(lengths.size());  // The length before it is kept from being negative.
    for (std::size_t e = 0; e < slack.size(); ++e) slack[e] = (loads[e] - weights_[e]) / stiffness_;
    for (int step = 0; step < kProximalSteps; ++step) {
      for (std::size_t e = 0; e < slack.size(); ++e) loads[e] = lengths[e] + slack[e];
      for (int pass = 0; pass < kCyclePasses; ++pass) pass_over_cycles(loads);
      for (std::size_t e = 0; e < slack.size(); ++e) {
        slack[e] = loads[e] - lengths[e];
        lengths[e] = std::max(0.0, loads[e]);
      }
    }
    work += 4 * kProximalSteps *
            (kCyclePasses * static_cast<double>(packing.edges.size()) + static_cast<double>(slack.size()));
    drop_empty();
  }

  /// The sum of the amounts, once each is cut down to fit and then raised into what room is left.
  [[nodiscard]] double proved_amount() const {
    const std::vector<double> loads = sum_loads();
    std::vector<double> room = weights_;
    DoubleDouble sum = 0;
    for_cycles([&](std::size_t c, std::span<const int> cycle) {
      double share = 1;
      for (const int e : cycle) share = std::min(share, weights_[e] / loads[e]);
      for (const int e : cycle) room[e] -= share * packing.amounts[c];
      sum += share * packing.amounts[c];
    });
    for_cycles([&](std::size_t /*c*/, std::span<const int> cycle) {
      double spare = kInfinity;
      for (const int e : cycle) spare = std::min(spare, room[e]);
      if (spare <= 0) return;
      for (const int e : cycle) room[e] -= spare;
      sum += spare;
    });
    // An edge's load and its room are plain sums, with at most a term for each cycle.
    const double rounding =
        4 * std::numeric_limits<double>::epsilon() * static_cast<double>(packing.amounts.size() + 4);
    return static_cast<double>(sum) * (1 - rounding);
  }

  /// Spins along a tree of the edges that are surest of their sign, each as sure as its path.
  [[nodiscard]] Vector scores() const {
    Vector scores = Vector::Zero(n_ + 1);
    std::priority_queue<std::pair<double, int>> queue;
    for (int root = n_; root >= 0; --root) {
      for (queue.emplace(1, 2 * root); !queue.empty();) {
        const auto [sureness, state] = queue.top();
        queue.pop();
        if (scores[state / 2] != 0) continue;
        scores[state / 2] = state % 2 == 0 ? sureness : -sureness;
        for (int k = starts_[state / 2]; k < starts_[state / 2 + 1]; ++k) {
          const double length = packing.lengths[arcs_[k].edge];
          if (scores[arcs_[k].to / 2] == 0)
            queue.emplace(std::abs(1 - 2 * length) + 1e-9,
                          arcs_[k].to ^ (state % 2) ^ static_cast<int>(length > 0.5));
        }
      }
    }
    return scores.head(n_);
  }

  Packing packing;
  double work = 0;

 private:
  struct Arc {
    int to;  // Twice the vertex, plus 1 if the edge wants opposite signs.
    int edge;
  };
  struct Label {  // Of a vertex with a parity.
    double distance = 0;
    int search = -1, from = -1, edge = -1;
  };

  template <class Body>
  void for_cycles(const Body& body) const {
    for (std::size_t c = 0; c < packing.amounts.size(); ++c)
      body(c,
           std::span(packing.edges.data() + packing.starts[c], packing.edges.data() + packing.starts[c + 1]));
  }

  [[nodiscard]] std::vector<double> sum_loads() const {
    std::vector<double> loads(weights_.size());
    for_cycles([&](std::size_t c, std::span<const int> cycle) {
      for (const int e : cycle) loads[e] += packing.amounts[c];
    });
    return loads;
  }

  void pass_over_cycles(std::vector<double>& raw) {
    for_cycles([&](std::size_t c, std::span<const int> cycle) {
      double length = 0;
      for (const int e : cycle) length += std::max(0.0, raw[e]);
      const double step =
          std::max((1 - length) / static_cast<double>(cycle.size()), -packing.amounts[c] / stiffness_);
      if (step == 0) return;
      packing.amounts[c] = std::max(0.0, packing.amounts[c] + step * stiffness_);
      for (const int e : cycle) raw[e] += step;
    });
  }

  void drop_empty() {
    Packing kept;
    for_cycles([&](std::size_t c, std::span<const int> cycle) {
      if (packing.amounts[c] <= 1e-9 * stiffness_) return;
      kept.edges.insert(kept.edges.end(), cycle.begin(), cycle.end());
      kept.starts.push_back(static_cast<int>(kept.edges.size()));
      kept.amounts.push_back(packing.amounts[c]);
    });
    packing.starts.swap(kept.starts);
    packing.edges.swap(kept.edges);
    packing.amounts.swap(kept.amounts);
  }

  /// Dijkstra's search, until it has reached some vertex with both parities by a length below 1.
  void search(int root, int visits, std::vector<bool>& passed) {
    ++searches_;
    queue_.assign(1, {0, 2 * root});
    labels_[std::size_t{2} * root] = {0, searches_};
    for (; !queue_.empty() && visits > 0; --visits) {
      std::pop_heap(queue_.begin(), queue_.end());
      const auto [negated, state] = queue_.back();
      queue_.pop_back();
      if (-negated > labels_[state].distance) continue;
      if (labels_[state ^ 1].search == searches_ && close_cycle(state, passed)) return;
      for (int k = starts_[state / 2]; k < starts_[state / 2 + 1] && k < starts_[state / 2] + kMostVisits;
           ++k) {
        const int next = arcs_[k].to ^ (state % 2);
        const double length = packing.lengths[arcs_[k].edge];
        const double distance = length + kHop - negated;
        work += 25;
        if (length >= 1 || (labels_[next].search == searches_ && labels_[next].distance <= distance))
          continue;
        labels_[next] = {distance, searches_, state, arcs_[k].edge};
        queue_.emplace_back(-distance, next);
        std::push_heap(queue_.begin(), queue_.end());
      }
    }
  }

  /// The two paths to a vertex, less what they share, make a closed walk of odd parity.
  bool close_cycle(int state, std::vector<bool>& passed) {
    std::array<int, 2> ends = {state, state ^ 1};
    const std::size_t first = packing.edges.size();
    double length = 0;
    walked_.clear();
    while (ends[0] != ends[1] && length < 1 - kLeastCycleViolation) {
      int& end = ends[labels_[ends[0]].distance > labels_[ends[1]].distance ? 0 : 1];
      packing.edges.push_back(labels_[end].edge);
      length += packing.lengths[labels_[end].edge];
      walked_.push_back(end / 2);
      end = labels_[end].from;
      work += 5;
    }
    if (length >= 1 - kLeastCycleViolation) {
      packing.edges.resize(first);
      return false;
    }
    for (const int vertex : walked_) passed[vertex] = true;
    packing.starts.push_back(static_cast<int>(packing.edges.size()));
    packing.amounts.push_back(0);
    return true;
  }

  int n_;
  std::vector<int> starts_;
  std::vector<Arc> arcs_;
  std::vector<double> weights_;
  double stiffness_;
  std::vector<Label> labels_;
  std::vector<std::pair<double, int>> queue_;
  std::vector<int> walked_;
  int searches_ = 0;
};

class CycleBounder : public Bounder {
 public:
  [[nodiscard]] bool applies(const Program& program) const override {
    return program.rows.empty() &&
           static_cast<double>(program.couplings.nonZeros()) < kMostCycleDegree * program.size();
  }
  [[nodiscard]] NodeBound bound(const NodeTask& task) const override;
};

NodeBound CycleBounder::bound(const NodeTask& task) const {
  const Program& program = task.program;
  CyclePacker packer(program, dynamic_cast<const Packing*>(task.start));
  Packing& packing = packer.packing;
  Random random(task.seed, packing.rounds);
  const double l1_norm = program.l1_norm();
  // 1e-12 covers the plain sum of the magnitudes, whose error grows with the root of their number.
  const double floor = program.constant - l1_norm - program.error - (program.error > 0 ? 1e-12 * l1_norm : 0);
  NodeBound result{.bound = floor, .certificate = Certificate::flow, .unfinished = l1_norm > 0};
  while (result.unfinished && packer.work < kTurnWork && result.bound < task.cutoff && !task.stop()) {
    packer.add_cycles(task.stop, random);
    packer.optimise();
    const double bound = std::nextafter(floor + 2 * packer.proved_amount(), -kInfinity);
    result.bound = std::max(result.bound, bound);
    constexpr int kRoundsBetweenLooks = 8;
    if (++packing.rounds % kRoundsBetweenLooks != 0) continue;
    const double pace =
        (result.bound - floor - std::exchange(packing.value, result.bound - floor)) / kRoundsBetweenLooks;
    result.unfinished = task.cutoff - result.bound < kCyclePatience * pace;
  }
  result.scores = packer.scores();
  result.work = packer.work;
  if (result.unfinished) result.warm_start = std::make_shared<Packing>(std::move(packing));
  return result;
}

}  // namespace

BounderPointer cycle_bounder() { return std::make_shared<CycleBounder>(); }

}  // namespace sdcut::detail
