// The linear relaxation of a pairwise Markov field, by sequential tree-reweighted message passing (TRW-S;
// Kolmogorov, 2006 and 2015). Messages move cost between the nodes and the edges without changing any
// labelling's total, so the sum of every node's and every edge's least cost is a bound, whatever the messages
// are. A row that lets only one of several nodes' labels be taken is a further factor (Swoboda et al., 2017),
// which makes this a bound on matchings too. On those it starts from what Gilmore and Lawler's bound sees,
// and goes on. Any other row is left out.
#include <algorithm>
#include <map>

#include "bounds/node_bound.hpp"
#include "numeric/double_double.hpp"
#include "numeric/epsilon.hpp"
#include "problem/size_limits.hpp"
#include "program/labels.hpp"

namespace sdcut::detail {
namespace {

constexpr int kSweepsBetweenBounds = 5;
constexpr double kMessagePatience =
    30;  // It ends if so many more bounds at the latest pace would not close the node.
constexpr double kMostMessageWork = 2 * kTurnWork;

using Costs = Eigen::ArrayXd;
using Table = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// The pairs of nodes that a coupling joins, the lower first.
std::vector<std::pair<int, int>> joined_nodes(const Program& program, const LabelView& view) {
  std::vector<std::pair<int, int>> pairs;
  std::vector<int> seen(view.nodes.size(), -1);
  for (int node = 0; node < std::ssize(view.nodes); ++node) {
    for (const int bit : view.nodes[node]) {
      if (bit == LabelView::kNoBit) continue;
      for (SparseMatrix::InnerIterator it(program.couplings, bit); it; ++it) {
        if (const int other = view.node_of[it.row()];
            other > node && std::exchange(seen[other], node) != node)
          pairs.emplace_back(node, other);
      }
    }
  }
  return pairs;
}

class MessagePassing {
 public:
  explicit MessagePassing(const Program& program)
      : program_(program), view_(program), cost_(program), places_(program.size()) {
    for (const std::vector<int>& labels : view_.nodes) {
      Node& node = nodes_.emplace_back(Node{Costs::Zero(std::ssize(labels))});
      for (int label = 0; label < std::ssize(labels); ++label) {
        if (labels[label] == LabelView::kNoBit) continue;
        node.own[label] = cost_.linear[labels[label]];
        places_[labels[label]] = label;
      }
    }
    add_edges();
    for (const Row* row : view_.exclusions) add_exclusion(*row);
  }

  void sweep() {
    for (int node = 0; node < std::ssize(nodes_); ++node) update(node, true);
    for (int node = static_cast<int>(nodes_.size()) - 1; node >= 0; --node) update(node, false);
  }

  /// From the messages alone.
  [[nodiscard]] double bound() const {
    DoubleDouble sum = cost_.constant;
    double magnitude = 0;  // Of each sum's terms, times their number.
    for (const Node& node : nodes_) {
      double largest = node.own.abs().maxCoeff();
      for (const int e : node.edges)
        largest += edges_[e].message(&node == &nodes_[edges_[e].first]).abs().maxCoeff();
      for (const Seat& seat : node.seats) largest += std::abs(exclusions_[seat.row].messages[seat.place]);
      sum += belief(node).minCoeff();
      magnitude += static_cast<double>(node.edges.size() + node.seats.size() + 4) * largest;
    }
    for (const Edge& edge : edges_) sum += (least_for(edge, true) - edge.to_first).minCoeff();
    for (const Exclusion& row : exclusions_)
      sum += std::min(-row.messages.maxCoeff(), row.needs_one ? kInfinity : 0);
    // An edge's least entry is two subtractions of those same messages. The change to bits rounds as a
    // substitution does.
    return static_cast<double>(sum) -
           kEpsilon * (magnitude + 16 * program_.l1_norm() + std::abs(cost_.constant)) - 2 * program_.error;
  }

  /// Labels the nodes in order, each by the labels before it and the messages from the nodes after it. The
  /// first column says how sure each bit is, and the second is that labelling.
  [[nodiscard]] Matrix decode() const {
    Matrix scores = -Matrix::Ones(program_.size(), 2);
    std::vector<Index> chosen(nodes_.size());
    std::vector<bool> taken(exclusions_.size());
    const double scale = program_.l1_norm() / program_.size() + 1e-300;
    for (int u = 0; u < std::ssize(nodes_); ++u) {
      Costs costs = belief(nodes_[u]);
      const Costs odds = ((costs.minCoeff() - costs) / (0.1 * scale)).exp();
      for (const int e : nodes_[u].edges) {
        if (const Edge& edge = edges_[e]; edge.second == u)
          costs += edge.table.row(chosen[edge.first]).transpose() - edge.to_second;
      }
      for (const Seat& seat : nodes_[u].seats) costs[seat.label] += taken[seat.row] ? forbidden() : 0;
      costs.minCoeff(&chosen[u]);
      for (const Seat& seat : nodes_[u].seats) taken[seat.row] = taken[seat.row] || seat.label == chosen[u];
      for (Index label = 0; label < costs.size(); ++label) {
        if (const int bit = view_.nodes[u][label]; bit != LabelView::kNoBit)
          scores.row(bit) << 2 * odds[label] / odds.sum() - 1, label == chosen[u] ? 1 : -1;
      }
    }
    return scores;
  }

  double sweep_work = 0;

 private:
  struct Seat {  // A label's place in an exclusion.
    int row, place, label;
  };
  struct Node {
    Costs own;
    std::vector<int> edges{};
    std::vector<Seat> seats{};
  };
  /// It costs its table less both messages, which its nodes pay in its place.
  struct Edge {
    int first, second;
    Table table;
    Costs to_first, to_second;

    [[nodiscard]] const Costs& message(bool of_first) const { return of_first ? to_first : to_second; }
  };
  /// It costs minus the message of the one label that it lets be taken.
  struct Exclusion {
    Costs messages;
    bool needs_one;
  };

  /// More than any two answers differ by. What no answer has may cost anything.
  [[nodiscard]] double forbidden() const { return forbidden_; }

  Edge& edge_between(int first, int second) {
    const auto [place, fresh] = edge_places_.try_emplace({first, second}, static_cast<int>(edges_.size()));
    if (fresh) {
      const Index rows = nodes_[first].own.size();
      const Index columns = nodes_[second].own.size();
      edges_.push_back({first, second, Table::Zero(rows, columns), Costs::Zero(rows), Costs::Zero(columns)});
      for (const int node : {first, second}) nodes_[node].edges.push_back(place->second);
      sweep_work += 200 + static_cast<double>(rows * columns);
    }
    return edges_[place->second];
  }

  void add_edges() {
    for (const auto& [first, second] : joined_nodes(program_, view_)) edge_between(first, second);
    std::vector<int> towards(nodes_.size());
    for (int node = 0; node < std::ssize(nodes_); ++node) {
      for (const int e : nodes_[node].edges) towards[edges_[e].second] = e;
      for (const int bit : view_.nodes[node]) {
        if (bit == LabelView::kNoBit) continue;
        for (SparseMatrix::InnerIterator it(program_.couplings, bit); it; ++it) {
          if (const int other = view_.node_of[it.row()]; other > node)
            edges_[towards[other]].table(places_[bit], places_[it.row()]) = 4 * it.value();
        }
      }
    }
  }

  /// Its pairs are forbidden in the edges that there are. Within two nodes, that says it all.
  void add_exclusion(const Row& row) {
    std::vector<int> members;
    members.reserve(row.terms.size());
    for (const Entry& term : row.terms) members.push_back(view_.node_of[term.row]);
    const auto [low, high] = std::minmax_element(members.begin(), members.end());
    const bool pair =
        *low != *high && std::all_of(members.begin(), members.end(),
                                     [a = *low, b = *high](int node) { return node == a || node == b; });
    if (pair) edge_between(*low, *high);
    for (std::size_t a = 0; a < members.size(); ++a) {
      for (std::size_t b = 0; b < members.size(); ++b) {
        const auto edge =
            members[a] < members[b] ? edge_places_.find({members[a], members[b]}) : edge_places_.end();
        if (edge != edge_places_.end())
          edges_[edge->second].table(places_[row.terms[a].row], places_[row.terms[b].row]) = forbidden();
      }
    }
    if (pair && !needs_a_bit(row)) return;
    for (int k = 0; k < std::ssize(members); ++k)
      nodes_[members[k]].seats.push_back(
          {static_cast<int>(exclusions_.size()), k, places_[row.terms[k].row]});
    exclusions_.push_back({Costs::Zero(std::ssize(members)), needs_a_bit(row)});
    sweep_work += static_cast<double>(members.size() * (20 + members.size()));
  }

  [[nodiscard]] Costs belief(const Node& node) const {
    Costs sum = node.own;
    for (const int e : node.edges) sum += edges_[e].message(&node == &nodes_[edges_[e].first]);
    for (const Seat& seat : node.seats) sum[seat.label] += exclusions_[seat.row].messages[seat.place];
    return sum;
  }

  /// For each label of one end, the least of the table less the other end's message.
  static Costs least_for(const Edge& edge, bool first) {
    Costs least = Costs::Constant(first ? edge.table.rows() : edge.table.cols(), kInfinity);
    for (Index a = 0; a < edge.table.rows(); ++a) {
      if (first) least[a] = (edge.table.row(a).transpose() - edge.to_second).minCoeff();
      if (!first) least = least.min(edge.table.row(a).transpose() - edge.to_first[a]);
    }
    return least;
  }

  /// Takes all that the node can from the edges behind it and from its exclusions, and shares it among those
  /// ahead.
  void update(int u, bool forward) {
    const Node& node = nodes_[u];
    int ahead = 0;
    for (const int e : node.edges) {
      Edge& edge = edges_[e];
      const bool first = edge.first == u;
      ahead += first == forward ? 1 : 0;
      if (first == forward) continue;
      Costs& message = first ? edge.to_first : edge.to_second;
      message = least_for(edge, first);
      message -= message.minCoeff();
    }
    std::vector<int> seats_of(node.own.size());
    for (const Seat& seat : node.seats) {
      auto& [messages, needs_one] = exclusions_[seat.row];
      messages[seat.place] = needs_one ? -kInfinity : 0;
      messages[seat.place] = messages.maxCoeff();
      ++seats_of[seat.label];
    }
    const int behind = static_cast<int>(node.edges.size()) - ahead;
    const int factors = std::max(ahead, behind) + (node.seats.empty() ? 0 : 1);
    Costs share = belief(node);
    share = (share - share.minCoeff()).min(forbidden()) / std::max(factors, 1);
    for (const int e : node.edges) {
      if (Edge& edge = edges_[e]; (edge.first == u) == forward)
        (forward ? edge.to_first : edge.to_second) -= share;
    }
    // An exclusion hears too by how much the best label leads, which is what giving it up would cost.
    Index best = 0;
    share.minCoeff(&best);
    share[best] = kInfinity;
    const double lead = share.size() > 1 ? share.minCoeff() : 0;
    share[best] = 0;
    for (const Seat& seat : node.seats)
      exclusions_[seat.row].messages[seat.place] -= (share[seat.label] - lead / 2) / seats_of[seat.label];
  }

  const Program& program_;
  const LabelView view_;
  const BitCost cost_;
  const double forbidden_ = 2 * program_.l1_norm() + 1;
  std::vector<int> places_;  // Of each bit, among its node's labels.
  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
  std::map<std::pair<int, int>, int> edge_places_;
  std::vector<Exclusion> exclusions_;
};

class MessagePassingBounder : public Bounder {
 public:
  [[nodiscard]] bool applies(const Program& program) const override {
    if (!is_mostly_exclusive(program)) return false;
    const LabelView view(program);
    double entries = 0;
    for (const auto& [first, second] : joined_nodes(program, view))
      entries += static_cast<double>(view.nodes[first].size() * view.nodes[second].size());
    return entries > 0 && entries <= kMostTableEntries;
  }

  [[nodiscard]] NodeBound bound(const NodeTask& task) const override {
    MessagePassing passing(task.program);
    NodeBound result{.certificate = Certificate::flow};
    double least = kInfinity;  // Of the labellings so far, which may break the rows that were left out.
    for (bool going = true; going;) {
      for (int sweep = 0; sweep < kSweepsBetweenBounds && !task.stop(); ++sweep) passing.sweep();
      result.work += 2 * (kSweepsBetweenBounds + 1) * passing.sweep_work;
      const double bound = passing.bound();
      const double pace = bound - result.bound;
      result.bound = std::max(result.bound, bound);
      Matrix scores = passing.decode();
      const Vector spins = scores.col(1);
      if (const double value = task.program.is_feasible(spins) ? task.program.value(spins) : kInfinity;
          value <= least) {
        least = value;
        result.scores = std::move(scores);
      }
      // While the cutoff is far off, or not yet known, it goes on as long as it gains a share of the bound
      // itself.
      const double missing = std::min({task.cutoff - result.bound, least - result.bound,
                                       0.02 * std::abs(result.bound + task.offset) + task.program.error});
      going = result.bound < task.cutoff && pace > 0 && missing < kMessagePatience * pace &&
              result.work < kMostMessageWork && !task.stop();
    }
    return result;
  }
};

}  // namespace

BounderPointer message_passing_bounder() { return std::make_shared<MessagePassingBounder>(); }

}  // namespace sdcut::detail
