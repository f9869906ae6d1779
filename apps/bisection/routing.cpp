#include "bisection/routing.hpp"

#include <algorithm>
#include <bit>

#include "job/job.hpp"
#include "numeric/wide.hpp"

namespace sdcut::app {
namespace {

constexpr int kLanes = 4;  // Sources that are routed side by side. It is fixed, so threads change nothing.
constexpr double kSourcesEachRound = 4;
constexpr int kClustersEachRound = 48;
constexpr double kUnequal =
    0.45;  // The lighter side's share, below which all pairs bound better than sources.
constexpr double kForgetting = 2;  // Round k counts for about k to this power.
// The width of the step from short to long edges, as a share of its level, is this over the root of the
// sources.
constexpr double kWidth = 2;
// A vertex draws on each nearer neighbour whose path is longer than the best by less than this share of the
// edge.
constexpr double kDetour = 0.8;
constexpr double kLeastLength = 1e-4;
constexpr double kFlowRounding = 1e-8;  // Of the demand. A path loses about 1e-16 at each vertex.

/// About the logistic function.
inline float step_function(float x) {
  float power = 1 + std::min(std::abs(x), 30.0F) / 16;
  for (int squaring = 0; squaring < 4; ++squaring) power *= power;
  return (x > 0 ? power : 1) / (1 + power);
}

SDCUT_WIDE std::pair<double, double> fill_lengths(const double* loads, const float* capacities,
                                                  float* lengths, std::size_t count, float level,
                                                  float width) {
  for (std::size_t e = 0; e < count; ++e) {
    const float load = static_cast<float>(loads[e]) / capacities[e];
    lengths[e] = step_function((load - level) /
                               (width * (load + level) / 2 * std::min(1.0F, 4 * load / level) + 1e-30F));
  }
  double carried = 0;
  double slope = 0;
  for (std::size_t e = 0; e < count; ++e) {
    carried += loads[e] * lengths[e];
    slope += loads[e] * lengths[e] * (1 - lengths[e]);
  }
  return {carried, slope};
}

/// A binary heap of vertices under their distances' bits. A vertex may be in it more than once.
class Frontier {
 public:
  [[nodiscard]] bool empty() const { return keys_.size() == 1; }
  void push(float distance, int vertex) {
    const std::uint64_t key =
        std::uint64_t{std::bit_cast<std::uint32_t>(distance)} << 32 | static_cast<std::uint32_t>(vertex);
    keys_.push_back(key);
    rise(keys_.size() - 1, key);
  }
  int pop() {
    const std::uint64_t top = keys_[1];
    const std::uint64_t last = keys_.back();
    std::size_t at = 1;
    for (const std::size_t end = keys_.size() - 1; 2 * at < end;) {
      const std::size_t child = 2 * at + static_cast<std::size_t>(keys_[2 * at + 1] < keys_[2 * at]);
      keys_[std::exchange(at, child)] = keys_[child];
    }
    rise(at, last);
    keys_.pop_back();
    return static_cast<int>(top & 0xFFFFFFFF);
  }

 private:
  void rise(std::size_t at, std::uint64_t key) {
    for (; keys_[at / 2] > key; at /= 2) keys_[at] = keys_[at / 2];
    keys_[at] = key;
  }
  std::vector<std::uint64_t> keys_ = {0};
};

}  // namespace

struct Routing::Workspace {
  std::vector<float> distances, shares;
  std::vector<int> order, ranks, drawn;
  std::vector<double> amounts;  // That each vertex still needs.
  std::vector<double> loads;
};

Routing::Routing(const Level& graph, const Balance& balance, std::uint64_t seed)
    : graph_(graph), random_(seed, 5), edges_(graph.arcs.size()) {
  std::vector<int> next(graph.starts.begin(),
                        graph.starts.end() - 1);  // A vertex's arcs rise, so their twins come in order.
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    for (int k = next[vertex]; k < graph.starts[vertex + 1]; ++k) {
      edges_[k] = edges_[next[graph.arcs[k].to]++] = static_cast<int>(weights_.size());
      weights_.push_back(graph.arcs[k].weight);
    }
  }
  const double heaviest = weights_.empty() ? 1 : *std::max_element(weights_.begin(), weights_.end());
  for (const double weight : weights_)
    capacities_.push_back(static_cast<float>(std::max(weight / heaviest, 1e-20)));
  loads_.resize(weights_.size());
  for (const int edge : edges_) lengths_.push_back(std::min(1 / capacities_[edge], 1e6F));

  const double larger_side = (graph.weights.sum() + std::max(-balance.low, balance.high)) / 2 * (1 + 1e-12);
  std::vector<bool> seen(graph.size());
  for (int root = 0; root < graph.size() && demand_ <= 0; ++root) {
    if (seen[root]) continue;
    seen[root] = true;
    members_ = {root};
    cumulative_.clear();
    for (std::size_t at = 0; at < members_.size(); ++at) {
      cumulative_.push_back((at > 0 ? cumulative_.back() : 0) + graph.weights[members_[at]]);
      for (int k = graph.starts[members_[at]]; k < graph.starts[members_[at] + 1]; ++k) {
        if (!seen[graph.arcs[k].to]) members_.push_back(graph.arcs[k].to);
        seen[graph.arcs[k].to] = true;
      }
    }
    demand_ = cumulative_.back() - larger_side;
  }
  // Between all pairs, a split into a and b parts 2ab of the flow, which is more than the lighter side alone.
  all_pairs_ = demand_ > 0 && demand_ < kUnequal * cumulative_.back();
  if (all_pairs_) demand_ *= 2 * larger_side / cumulative_.back();
}

std::vector<Routing::Source> Routing::choose_sources() {
  const int count = all_pairs_ ? kClustersEachRound : static_cast<int>(kSourcesEachRound);
  std::vector<Source> sources;
  for (int k = 0; k < count; ++k) {
    const double place = (k + random_.uniform()) / count * cumulative_.back();
    const int vertex =
        members_[std::lower_bound(cumulative_.begin(), cumulative_.end() - 1, place) - cumulative_.begin()];
    if (sources.empty() || sources.back().vertex != vertex) sources.push_back({vertex, 0});
    sources.back().amount += 1.0 / count;
  }
  return sources;
}

void Routing::search(const std::vector<Source>& sources, Workspace& space) const {
  space.distances.assign(graph_.size(), std::numeric_limits<float>::max());
  space.ranks.assign(graph_.size(), -1);
  space.order.clear();
  Frontier frontier;
  for (const Source& source : sources) frontier.push(space.distances[source.vertex] = 0, source.vertex);
  while (!frontier.empty()) {
    const int vertex = frontier.pop();
    if (space.ranks[vertex] >= 0) continue;
    space.ranks[vertex] = static_cast<int>(space.order.size());
    space.order.push_back(vertex);
    const float own = space.distances[vertex];
    for (int k = graph_.starts[vertex], end = graph_.starts[vertex + 1]; k < end; ++k) {
      const int other = graph_.arcs[k].to;
      if (own + lengths_[k] < space.distances[other])
        frontier.push(space.distances[other] = own + lengths_[k], other);
    }
  }
}

// From the furthest vertex in. Each draws what it and those behind it need from neighbours that were reached
// before it, so the flow is exact whatever the lengths are.
void Routing::send_back(Workspace& space) const {
  for (auto at = space.order.rbegin(); at != space.order.rend() && space.distances[*at] > 0; ++at) {
    const int first = graph_.starts[*at];
    const int end = graph_.starts[*at + 1];
    if (std::ssize(space.shares) <= end - first) {
      space.shares.resize(end - first + 1);
      space.drawn.resize(end - first + 1);
    }
    const float own = space.distances[*at] * (1 + 2e-7F);
    const int rank = space.ranks[*at];
    int count = 0;
    for (int k = first; k < end; ++k) {  // Without a branch, which could not be predicted.
      const int other = graph_.arcs[k].to;
      space.shares[count] = own - space.distances[other] - static_cast<float>(1 - kDetour) * lengths_[k];
      space.drawn[count] = k;
      count += static_cast<int>(space.shares[count] > 0) & static_cast<int>(space.ranks[other] < rank);
    }
    double total = 0;
    for (int j = 0; j < count; ++j) {
      const float closeness = std::min(space.shares[j] / lengths_[space.drawn[j]], 1.0F);
      total += space.shares[j] = closeness * closeness * capacities_[edges_[space.drawn[j]]] + 1e-30F;
    }
    const double amount = space.amounts[*at] / total;
    for (int j = 0; j < count; ++j) {
      space.amounts[graph_.arcs[space.drawn[j]].to] += amount * space.shares[j];
      space.loads[edges_[space.drawn[j]]] += amount * space.shares[j];
    }
  }
}

/// Every vertex sends by way of the sources near it, so each source sends for as much weight as reaches it.
void Routing::gather_at_sources(std::vector<Source>& sources, Workspace& space) {
  search(sources, space);
  space.amounts.assign(graph_.weights.begin(), graph_.weights.end());
  send_back(space);
  for (Source& source : sources) source.amount = space.amounts[source.vertex] / cumulative_.back();
}

void Routing::set_lengths() {
  const double sources = rounds_ * (all_pairs_ ? kClustersEachRound / 3.0 : kSourcesEachRound);
  const auto width = static_cast<float>(std::clamp(kWidth / std::sqrt(sources), 0.004, 0.3));
  std::vector<float> lengths(loads_.size());
  // The level is where the long edges carry just the demand.
  for (int step = 0; step < (rounds_ < 4 ? 30 : 3); ++step) {
    const auto [carried, slope] = fill_lengths(loads_.data(), capacities_.data(), lengths.data(),
                                               lengths.size(), static_cast<float>(level_), width);
    const double excess = std::log(carried / demand_ + 1e-30);
    level_ *= std::exp(std::clamp(width * excess * carried / (slope + 0.1 * carried + 1e-300), -0.5, 0.5));
    if (std::abs(excess) < 0.5) break;
  }
  const auto least = static_cast<float>(kLeastLength);
  for (std::size_t k = 0; k < edges_.size(); ++k) lengths_[k] = lengths[edges_[k]] + least;
}

// For any level t, a cut's weight is at least (demand - the loads above t times the weights) / t. The best
// level is where the edges above it carry just the demand.
void Routing::prove() {
  std::vector<std::pair<double, double>> edges;  // Load over weight, and load.
  for (std::size_t e = 0; e < loads_.size(); ++e) {
    if (loads_[e] > 0) edges.emplace_back(loads_[e] / weights_[e], loads_[e]);
  }
  if (edges.empty()) return;
  auto low = edges.begin();
  auto high = edges.end();
  for (double missing = demand_; high - low > 1;) {
    const auto middle = low + (high - low) / 2;
    std::nth_element(low, middle, high, std::greater());
    const double carried =
        std::accumulate(low, middle, 0.0, [](double sum, const auto& edge) { return sum + edge.second; });
    (carried < missing ? low : high) = middle;
    if (low == middle) missing -= carried;
  }
  const double level = low->first;
  long double rest = demand_ * (1 - kFlowRounding);
  for (std::size_t e = 0; e < loads_.size(); ++e) rest -= std::max(0.0, loads_[e] - level * weights_[e]);
  bound_ = std::max(bound_, static_cast<double>(rest / level));
  if (level_ == 0) level_ = level * *std::max_element(weights_.begin(), weights_.end());
}

void Routing::advance(double work, double enough, const std::function<bool()>& stop) {
  if (demand_ <= 0 || weights_.empty()) return;
  std::array<Workspace, kLanes> spaces;
  const double source_work = 90.0 * graph_.size() + 7.0 * static_cast<double>(graph_.arcs.size());
  for (int next_proof = rounds_; work > 0 && bound_ < enough;) {
    std::vector<Source> sources = choose_sources();
    for (Workspace& space : spaces) space.loads.resize(loads_.size());
    if (all_pairs_) gather_at_sources(sources, spaces[0]);
    std::atomic<bool> stopped = false;
    parallel_for(kLanes, [&](Index lane) {
      Workspace& space = spaces.at(lane);
      for (std::size_t k = lane; k < sources.size() && !stopped; k += kLanes) {
        if (stop()) stopped = true;
        search({sources[k]}, space);
        space.amounts.resize(graph_.size());
        Eigen::Map<Vector>(space.amounts.data(), graph_.size()) = sources[k].amount * graph_.weights;
        send_back(space);
        // The bound rests on every vertex being served, so that is checked, not assumed.
        if (!(space.amounts[sources[k].vertex] >=
              sources[k].amount * cumulative_.back() * (1 - kFlowRounding / 4)))
          stopped = true;
      }
    });
    const auto add_amount = [](double sum, const Source& source) { return sum + source.amount; };
    if (stopped ||
        !(std::accumulate(sources.begin(), sources.end(), 0.0, add_amount) >= 1 - kFlowRounding / 4))
      break;
    const double share = (1 + kForgetting) / (++rounds_ + kForgetting);
    for_ranges(std::ssize(loads_), 1 << 15, [&](Index begin, Index end) {
      for (Index e = begin; e < end; ++e) {
        double sum = 0;
        for (Workspace& space : spaces) sum += std::exchange(space.loads[e], 0);
        loads_[e] += share * (sum - loads_[e]);
      }
    });
    if (rounds_ > next_proof) {
      prove();
      next_proof = rounds_ + rounds_ / 8;
    }
    work -= source_work * static_cast<double>(sources.size());
    set_lengths();
  }
  prove();
}

}  // namespace sdcut::app
