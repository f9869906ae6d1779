// Minimises fields's + the sum over edges of weight * |s_i - s_j| by Boykov and Kolmogorov's max-flow. It is
// ours, not Boost's, because it goes on from its last flow when the fields change, and can be stopped.
#pragma once

#include <deque>
#include <functional>
#include <sdcut/terms.hpp>
#include <vector>

#include "numeric/double_double.hpp"

namespace sdcut::detail {

using Stop = std::function<bool()>;

class CutNetwork {
 public:
  /// The weights are positive, and each edge is listed once.
  CutNetwork(int size, const std::vector<Entry>& edges);

  /// False if it was stopped.
  bool solve(const Vector& fields, const Stop& stop);

  /// A minimiser. It is -1 only where every minimiser is.
  [[nodiscard]] Vector spins() const;

  /// Any flow within the weights leaves fields r, and no s does better than -|r|_1. This is worked out from
  /// the flow afresh, rounding included, so it holds whatever the search did.
  [[nodiscard]] DoubleDouble bound() const;

 private:
  enum Tree : signed char { kSink = -1, kNoTree = 0, kSource = 1 };
  static constexpr int kRoot = -1;
  static constexpr int kOrphan = -2;

  struct Arc {
    int to, back;
    double room;
  };
  struct Vertex {
    double excess = 0;     // What is left of its field.
    int parent = kOrphan;  // An arc towards the root.
    int depth = 0, time = 0;
    Tree tree = kNoTree;
    bool active = false;
  };

  /// The room along an arc in the direction in which its tail's tree grows.
  [[nodiscard]] double outward(int arc, Tree tree) const {
    return arcs_[tree == kSource ? arc : arcs_[arc].back].room;
  }
  void activate(int vertex);
  int grow(int vertex);
  void augment(int bridge);
  int depth_of(int vertex);
  void adopt(int orphan);

  std::vector<int> starts_;
  std::vector<Arc> arcs_;
  std::vector<double> weights_;
  std::vector<Vertex> vertices_;
  Vector fields_;
  std::deque<int> active_, orphans_;
  int time_ = 0;
};

}  // namespace sdcut::detail
