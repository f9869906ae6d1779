#include "presolve/cut_network.hpp"

#include <limits>
#include <numeric>

#include "numeric/double_double.hpp"
#include "numeric/epsilon.hpp"

namespace sdcut::detail {

CutNetwork::CutNetwork(int size, const std::vector<Entry>& edges)
    : starts_(size + 2),
      arcs_(2 * edges.size()),
      weights_(arcs_.size()),
      vertices_(size),
      fields_(Vector::Zero(size)) {
  for (const Entry& edge : edges) {
    ++starts_[edge.row + 2];
    ++starts_[edge.column + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const auto& [i, j, weight] : edges) {
    const int out = starts_[i + 1]++;
    const int back = starts_[j + 1]++;
    arcs_[out] = {j, back, weight};
    arcs_[back] = {i, out, weight};
    weights_[out] = weights_[back] = weight;
  }
}

void CutNetwork::activate(int vertex) {
  if (!std::exchange(vertices_[vertex].active, true)) active_.push_back(vertex);
}

/// Takes in the vertex's free neighbours. Returns an arc from the source's tree to the sink's, or -1.
int CutNetwork::grow(int vertex) {
  const Vertex own = vertices_[vertex];
  for (int arc = starts_[vertex]; arc < starts_[vertex + 1]; ++arc) {
    if (outward(arc, own.tree) <= 0) continue;
    Vertex& other = vertices_[arcs_[arc].to];
    if (other.tree == -own.tree) return own.tree == kSource ? arc : arcs_[arc].back;
    if (other.tree != kNoTree && (other.time > own.time || other.depth <= own.depth + 1)) continue;
    if (other.tree == kNoTree) activate(arcs_[arc].to);
    other = {other.excess, arcs_[arc].back, own.depth + 1, own.time, own.tree, other.active};
  }
  return -1;
}

void CutNetwork::augment(int bridge) {
  const std::array<int, 2> ends = {arcs_[arcs_[bridge].back].to, arcs_[bridge].to};
  double amount = arcs_[bridge].room;
  for (int vertex : ends) {
    const Tree tree = vertices_[vertex].tree;
    for (; vertices_[vertex].parent != kRoot; vertex = arcs_[vertices_[vertex].parent].to)
      amount = std::min(amount, outward(arcs_[vertices_[vertex].parent].back, tree));
    amount = std::min(amount, std::abs(vertices_[vertex].excess));
  }
  const auto push = [&](int arc) {
    arcs_[arcs_[arc].back].room += amount;
    return (arcs_[arc].room -= amount) <= 0;
  };
  const auto orphan = [&](int vertex) {
    vertices_[vertex].parent = kOrphan;
    orphans_.push_front(vertex);
  };
  push(bridge);
  for (int vertex : ends) {
    const Tree tree = vertices_[vertex].tree;
    for (int arc = vertices_[vertex].parent; arc != kRoot;
         vertex = arcs_[arc].to, arc = vertices_[vertex].parent) {
      if (push(tree == kSource ? arcs_[arc].back : arc)) orphan(vertex);
    }
    if ((vertices_[vertex].excess -= static_cast<int>(tree) * amount) == 0) orphan(vertex);
  }
}

/// The steps to the root, or 0 if the way leads to an orphan. What it learns is noted along the way.
int CutNetwork::depth_of(int vertex) {
  int depth = 0;
  int at = vertex;
  for (; vertices_[at].time != time_ && vertices_[at].parent >= 0; at = arcs_[vertices_[at].parent].to)
    ++depth;
  if (vertices_[at].parent == kOrphan) return 0;
  depth += vertices_[at].parent == kRoot ? 1 : vertices_[at].depth;
  for (int left = depth; vertex != at; vertex = arcs_[vertices_[vertex].parent].to) {
    vertices_[vertex].time = time_;
    vertices_[vertex].depth = left--;
  }
  return depth;
}

void CutNetwork::adopt(int orphan) {
  Vertex& own = vertices_[orphan];
  int best = -1;
  int least = std::numeric_limits<int>::max();
  for (int arc = starts_[orphan]; arc < starts_[orphan + 1]; ++arc) {
    if (vertices_[arcs_[arc].to].tree != own.tree || outward(arcs_[arc].back, own.tree) <= 0) continue;
    if (const int depth = depth_of(arcs_[arc].to); depth > 0 && depth < least) {
      best = arc;
      least = depth;
    }
  }
  if (best >= 0) {
    own = {own.excess, best, least + 1, time_, own.tree, own.active};
    return;
  }
  for (int arc = starts_[orphan]; arc < starts_[orphan + 1]; ++arc) {
    Vertex& other = vertices_[arcs_[arc].to];
    if (other.tree != own.tree) continue;
    if (outward(arcs_[arc].back, own.tree) > 0) activate(arcs_[arc].to);
    if (other.parent != arcs_[arc].back) continue;
    other.parent = kOrphan;
    orphans_.push_back(arcs_[arc].to);
  }
  own.tree = kNoTree;
}

bool CutNetwork::solve(const Vector& fields, const Stop& stop) {
  constexpr int kPathsBetweenLooks = 4096;
  active_.clear();
  time_ = 0;
  for (int i = 0; i < fields.size(); ++i) {
    const double excess = vertices_[i].excess + (fields[i] - fields_[i]);
    vertices_[i] = {excess, excess == 0 ? kOrphan : kRoot, 1, 0,
                    excess > 0   ? kSource
                    : excess < 0 ? kSink
                                 : kNoTree};
    if (excess != 0) activate(i);
  }
  fields_ = fields;
  while (!active_.empty()) {
    const int vertex = active_.front();
    const int bridge = vertices_[vertex].tree == kNoTree ? -1 : grow(vertex);
    if (bridge < 0) {
      vertices_[vertex].active = false;
      active_.pop_front();
      continue;
    }
    if (++time_ % kPathsBetweenLooks == 0 && stop()) return false;
    augment(bridge);
    for (; !orphans_.empty(); orphans_.pop_front()) adopt(orphans_.front());
  }
  return true;
}

Vector CutNetwork::spins() const {
  Vector spins(fields_.size());
  for (Index i = 0; i < spins.size(); ++i) spins[i] = vertices_[i].tree == kSource ? -1 : 1;
  return spins;
}

DoubleDouble CutNetwork::bound() const {
  DoubleDouble sum = 0;
  double magnitude = 0;
  for (int i = 0; i < fields_.size(); ++i) {
    DoubleDouble left = fields_[i];
    magnitude += std::abs(fields_[i]);
    for (int arc = starts_[i]; arc < starts_[i + 1]; ++arc) {
      const double flow =
          std::clamp((arcs_[arc].room - arcs_[arcs_[arc].back].room) / 2, -weights_[arc], weights_[arc]);
      left += flow;
      magnitude += std::abs(flow);
    }
    sum += abs(left);
  }
  // The error of a DoubleDouble sum, with each field and each arc as a term.
  const double terms = static_cast<double>(fields_.size()) + static_cast<double>(arcs_.size());
  return -sum - std::pow(terms * kEpsilon, 2) * magnitude;
}

}  // namespace sdcut::detail
