#include "bisection/twins.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "bisection/refine.hpp"

namespace sdcut::app {
namespace {

constexpr int kMostTwins = 8;
constexpr double kWorthMerging = 0.8;  // The share of the vertices that may be left, at most.

std::span<const Level::Arc> arcs_of(const Level& graph, int vertex) {
  return std::span(graph.arcs).subspan(graph.starts[vertex], graph.starts[vertex + 1] - graph.starts[vertex]);
}

/// Of two neighbours.
bool are_twins(const Level& graph, int a, int b) {
  const auto first = arcs_of(graph, a);
  const auto second = arcs_of(graph, b);
  if (first.size() != second.size() || graph.weights[a] != graph.weights[b]) return false;
  auto other = second.begin();
  for (const Level::Arc& arc : first) {
    if (arc.to == b) continue;
    if (other->to == a) ++other;
    if (other->to != arc.to || other->weight != arc.weight) return false;
    ++other;
  }
  return true;
}

/// For each vertex, the first of its set.
std::vector<int> find_leaders(const Level& graph) {
  std::vector<int> alone(graph.size());
  std::iota(alone.begin(), alone.end(), 0);
  std::vector<std::int64_t> sums(alone.begin(), alone.end());  // Twins have equal ones.
  for (const int vertex : alone) {
    for (const Level::Arc& arc : arcs_of(graph, vertex)) sums[vertex] += arc.to;
  }
  std::vector<int> leaders = alone;
  int sets = 0;
  for (const int vertex : alone) {
    if (leaders[vertex] != vertex) continue;
    ++sets;
    int size = 1;
    for (const Level::Arc& arc : arcs_of(graph, vertex)) {
      if (size < kMostTwins && arc.to > vertex && leaders[arc.to] == arc.to && sums[arc.to] == sums[vertex] &&
          are_twins(graph, vertex, arc.to)) {
        leaders[arc.to] = vertex;
        ++size;
      }
    }
  }
  return sets <= kWorthMerging * graph.size() ? leaders : alone;
}

}  // namespace

MergedTwins::MergedTwins(const Level& whole) {
  const std::vector<int> leaders = find_leaders(whole);
  const Vector places = sweep_order(whole, 0);
  std::vector<int> order(whole.size());
  std::vector<int> sizes(whole.size());
  for (int vertex = 0; vertex < whole.size(); ++vertex) {
    order[static_cast<int>(places[vertex])] = vertex;
    ++sizes[leaders[vertex]];
  }
  std::erase_if(order, [&](int vertex) { return sizes[vertex] == 0; });
  std::vector<int> numbers(whole.size());
  for (int k = 0; k < std::ssize(order); ++k) numbers[order[k]] = k;

  graph.weights.resize(std::ssize(order));
  for (const int vertex : order) {
    const double weight = graph.weights[numbers[vertex]] = sizes[vertex] * whole.weights[vertex];
    if (sizes[vertex] > 1) heaviest_set = std::max(heaviest_set, weight);
    for (const Level::Arc& arc : arcs_of(whole, vertex)) {
      if (sizes[arc.to] > 0)
        graph.arcs.push_back({numbers[arc.to], sizes[vertex] * sizes[arc.to] * arc.weight});
    }
    std::ranges::sort(graph.arcs.begin() + graph.starts.back(), graph.arcs.end(), {}, &Level::Arc::to);
    graph.starts.push_back(static_cast<int>(graph.arcs.size()));
  }
}

}  // namespace sdcut::app
