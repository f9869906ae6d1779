// Sends flow through a graph along nearly shortest paths, and adds up what each edge carries.
#pragma once

#include "bisection/level.hpp"

namespace sdcut::app {

/// A graph whose edges have lengths.
struct Roads {
  /// The weights must be positive, and each vertex's arcs must rise. The graph must outlive this.
  explicit Roads(const Level& graph);

  /// One for each edge; all positive.
  void set_lengths(const std::vector<float>& lengths);

  struct Hop {
    int to;
    float length;
  };
  const Level& graph;
  std::vector<Hop> hops;          // For each arc,
  std::vector<int> edges;         // and its edge.
  std::vector<double> weights;    // Of each edge,
  std::vector<float> capacities;  // and roughly the same, as a share of the heaviest.
  float band_width = 1;           // Distances within this are not told apart by a search.
};

struct Source {
  int vertex;
  double amount;  // For each unit of a vertex's weight.
};

/// For one thread.
class Router {
 public:
  explicit Router(const Roads& roads) : loads(roads.weights.size()), roads_(roads) {}

  /// Sends every vertex its share, and returns what was delivered in all.
  double serve(Source source);

  /// Every vertex sends its weight to the sources near it. Sets each source's amount to what reaches it.
  void gather(std::vector<Source>& sources);

  std::vector<double> loads;  // Of each edge.

 private:
  static constexpr int kUnranked = std::numeric_limits<int>::max();

  struct Visit {
    float distance = std::numeric_limits<float>::max();
    int rank = kUnranked;  // Its place in the order.
  };

  void route(const std::vector<int>& sources, double amount);
  void search(const std::vector<int>& sources);
  void send_back();

  const Roads& roads_;
  std::vector<Visit> visits_;
  std::vector<std::vector<int>> bands_;
  std::vector<int> order_, drawn_;
  std::vector<float> shares_;
  Vector needs_;  // What each vertex still has to be sent.
};

}  // namespace sdcut::app
