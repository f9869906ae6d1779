#include "bisection/router.hpp"

#include <algorithm>

namespace sdcut::app {
namespace {

constexpr float kLongestFirstLength = 100;  // Of a light edge, before any flow. The heaviest has length 1.
constexpr std::size_t kBands = 4096;        // Twice as many as the longest edge spans.
constexpr double kBandWidth = 0.5;          // Of the mean length.
// A vertex draws on each nearer neighbour whose path is longer than the best by less than this share of the
// edge.
constexpr float kDetour = 0.8F;

}  // namespace

Roads::Roads(const Level& graph) : graph(graph), edges(graph.arcs.size()) {
  // A vertex's arcs rise, so their reverses come in order.
  std::vector<int> next(graph.starts.begin(), graph.starts.end() - 1);
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    for (int k = next[vertex]; k < graph.starts[vertex + 1]; ++k) {
      edges[k] = edges[next[graph.arcs[k].to]++] = static_cast<int>(weights.size());
      weights.push_back(graph.arcs[k].weight);
    }
  }
  for (const Level::Arc& arc : graph.arcs) hops.push_back({arc.to, 1});
  const double heaviest = weights.empty() ? 1 : *std::max_element(weights.begin(), weights.end());
  std::vector<float> lengths;
  for (const double weight : weights) {
    capacities.push_back(static_cast<float>(std::max(weight / heaviest, 1e-20)));
    lengths.push_back(std::min(1 / capacities.back(), kLongestFirstLength));
  }
  set_lengths(lengths);
}

void Roads::set_lengths(const std::vector<float>& lengths) {
  if (lengths.empty()) return;
  for (std::size_t k = 0; k < edges.size(); ++k) hops[k].length = lengths[edges[k]];
  const Eigen::Map<const Eigen::ArrayXf> all(lengths.data(), std::ssize(lengths));
  band_width =
      std::max(2 * all.maxCoeff() / kBands, static_cast<float>(kBandWidth * all.cast<double>().mean()));
}

double Router::serve(Source source) {
  route({source.vertex}, source.amount);
  return needs_[source.vertex];
}

void Router::gather(std::vector<Source>& sources) {
  std::vector<int> vertices(sources.size());
  std::ranges::transform(sources, vertices.begin(), &Source::vertex);
  route(vertices, 1);
  for (Source& source : sources) source.amount = needs_[source.vertex];
}

void Router::route(const std::vector<int>& sources, double amount) {
  search(sources);
  needs_ = amount * roads_.graph.weights;
  send_back();
}

// Dijkstra's search, but the vertices within one narrow band of distances are taken as they come. Paths need
// not be the shortest, and this takes half the time of a heap.
void Router::search(const std::vector<int>& sources) {
  bands_.resize(kBands);
  bands_[0] = sources;
  order_.clear();
  visits_.assign(roads_.graph.size(), {});
  for (const int source : sources) visits_[source].distance = 0;
  const float scale = 1 / roads_.band_width;
  for (std::size_t band = 0, last = 0; band <= last; ++band) {
    std::vector<int>& waiting = bands_[band % kBands];
    for (std::size_t at = 0; at < waiting.size(); ++at) {  // NOLINT(modernize-loop-convert): it grows.
      const int vertex = waiting[at];
      if (visits_[vertex].rank != kUnranked) continue;
      visits_[vertex].rank = static_cast<int>(order_.size());
      order_.push_back(vertex);
      const float own = visits_[vertex].distance;
      for (int k = roads_.graph.starts[vertex], end = roads_.graph.starts[vertex + 1]; k < end; ++k) {
        const Roads::Hop hop = roads_.hops[k];
        Visit& other = visits_[hop.to];
        if (!(own + hop.length < other.distance) || other.rank != kUnranked) continue;
        other.distance = own + hop.length;
        const std::size_t later =
            std::max<std::size_t>(band, static_cast<std::int64_t>(other.distance * scale));
        last = std::max(last, later);
        bands_[later % kBands].push_back(hop.to);
      }
    }
    waiting.clear();
  }
}

// From the furthest vertex in. Each draws what it and those behind it need from neighbours that were reached
// before it, so the flow is exact whatever the lengths are.
void Router::send_back() {
  const std::vector<Roads::Hop>& hops = roads_.hops;
  for (auto at = order_.rbegin(); at != order_.rend() && visits_[*at].distance > 0; ++at) {
    const int first = roads_.graph.starts[*at];
    const int end = roads_.graph.starts[*at + 1];
    if (std::ssize(shares_) <= end - first) {
      shares_.resize(end - first + 1);
      drawn_.resize(end - first + 1);
    }
    const float own = visits_[*at].distance * (1 + 2e-7F);
    const int rank = visits_[*at].rank;
    int count = 0;
    for (int k = first; k < end; ++k) {  // Without a branch, which could not be predicted.
      const Visit other = visits_[hops[k].to];
      shares_[count] = own - other.distance - (1 - kDetour) * hops[k].length;
      drawn_[count] = k;
      count += static_cast<int>(shares_[count] > 0) & static_cast<int>(other.rank < rank);
    }
    double total = 0;
    for (int j = 0; j < count; ++j) {
      const float closeness = std::min(shares_[j] / hops[drawn_[j]].length, 1.0F);
      total += shares_[j] = closeness * closeness * roads_.capacities[roads_.edges[drawn_[j]]] + 1e-30F;
    }
    const double amount = needs_[*at] / total;
    for (int j = 0; j < count; ++j) {
      needs_[hops[drawn_[j]].to] += amount * shares_[j];
      loads[roads_.edges[drawn_[j]]] += amount * shares_[j];
    }
  }
}

}  // namespace sdcut::app
