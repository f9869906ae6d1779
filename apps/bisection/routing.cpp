#include "bisection/routing.hpp"

#include <algorithm>

#include "job/job.hpp"
#include "numeric/double_double.hpp"
#include "system/system.hpp"

namespace sdcut::app {
namespace {

constexpr int kLanes = 4;  // Sources that are routed side by side. It is fixed, so threads change nothing.
constexpr int kSourcesEachRound = 4;
constexpr int kClustersEachRound = 16;
constexpr int kRoundsBeforePairs =
    150;  // Single sources prove less in the end, but find good lengths sooner.
constexpr double kUnequal =
    0.45;  // The lighter side's share, below which all pairs bound better than sources.
constexpr double kForgetting = 2;  // Round k counts for about k to this power.
// The width of the step from short to long edges, as a share of its level, is this over the root of the
// sources.
constexpr double kWidth = 2;
constexpr float kLeastLength = 1e-4F;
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

}  // namespace

Routing::Routing(const Level& whole, const Balance& balance, std::uint64_t seed)
    : merged_(whole), roads_(merged_.graph), random_(seed, 5), loads_(roads_.weights.size()) {
  const Level& graph = merged_.graph;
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
  if (demand_ > 0 && demand_ < kUnequal * cumulative_.back())
    pair_demand_ = demand_ * 2 * larger_side / cumulative_.back();
  // A cut may pass through the source's own set, and the flow within that is not routed.
  demand_ -= merged_.heaviest_set / 2;
  pair_demand_ -= merged_.heaviest_set / 2;
  first_pair_round_ = pair_demand_ <= 0 ? std::numeric_limits<int>::max()
                      : demand_ > 0     ? kRoundsBeforePairs
                                        : 0;
  if (first_pair_round_ == 0) demand_ = pair_demand_;
}

std::vector<Source> Routing::choose_sources(int count) {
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

void Routing::set_lengths() {
  const double sources = static_cast<double>(rounds_) * kSourcesEachRound;
  const auto width = static_cast<float>(std::clamp(kWidth / std::sqrt(sources), 0.004, 0.3));
  std::vector<float> lengths(loads_.size());
  // The level is where the long edges carry just the demand.
  for (int step = 0; step < (rounds_ < 4 ? 30 : 3); ++step) {
    const auto [carried, slope] = fill_lengths(loads_.data(), roads_.capacities.data(), lengths.data(),
                                               lengths.size(), static_cast<float>(level_), width);
    const double excess = std::log(carried / demand_ + 1e-30);
    level_ *= std::exp(std::clamp(width * excess * carried / (slope + 0.1 * carried + 1e-300), -0.5, 0.5));
    if (std::abs(excess) < 0.5) break;
  }
  for (float& length : lengths) length = std::max(0.0F, length) + kLeastLength;  // Never NaN.
  roads_.set_lengths(lengths);
}

// For any level t, a cut's weight is at least (demand - the loads above t times the weights) / t. The best
// level is where the edges above it carry just the demand.
void Routing::prove() {
  std::vector<std::pair<double, double>> edges;  // Load over weight, and load.
  for (std::size_t e = 0; e < loads_.size(); ++e) {
    if (loads_[e] > 0) edges.emplace_back(loads_[e] / roads_.weights[e], loads_[e]);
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
  detail::DoubleDouble rest = demand_ * (1 - kFlowRounding);
  for (std::size_t e = 0; e < loads_.size(); ++e)
    rest -= std::max(0.0, loads_[e] - level * roads_.weights[e]);
  bound_ = std::max(bound_, std::nextafter(static_cast<double>(rest) / level, 0.0));
  if (level_ == 0) level_ = level * *std::max_element(roads_.weights.begin(), roads_.weights.end());
}

void Routing::advance(double work, double enough, const std::function<bool()>& stop) {
  if (demand_ <= 0 || loads_.empty()) return;
  std::vector<Router> routers(kLanes, Router(roads_));
  const double source_work = 70.0 * graph().size() + 11.0 * static_cast<double>(graph().arcs.size());
  for (int next_proof = rounds_; work > 0 && bound_ < enough;) {
    const bool pairs = rounds_ >= first_pair_round_;
    std::vector<Source> sources = choose_sources(pairs ? kClustersEachRound : kSourcesEachRound);
    if (pairs) {
      // Every vertex sends by way of the sources near it, so each sends for as much weight as reaches it.
      routers[0].gather(sources);
      for (Source& source : sources) source.amount /= cumulative_.back();
    }
    std::atomic<bool> stopped = false;
    parallel_for(kLanes, [&](Index lane) {
      for (std::size_t k = lane; k < sources.size() && !stopped; k += kLanes) {
        // The bound rests on every vertex being served, so that is checked, not assumed.
        const double owed = sources[k].amount * cumulative_.back() * (1 - kFlowRounding / 4);
        if (stop() || !(routers[lane].serve(sources[k]) >= owed)) stopped = true;
      }
    });
    const auto add_amount = [](double sum, const Source& source) { return sum + source.amount; };
    if (stopped ||
        !(std::accumulate(sources.begin(), sources.end(), 0.0, add_amount) >= 1 - kFlowRounding / 4))
      break;
    const double share = (1 + kForgetting) / (++rounds_ + kForgetting);
    if (pairs) demand_ += share * (pair_demand_ - demand_);
    for_ranges(std::ssize(loads_), 1 << 15, [&](Index begin, Index end) {
      for (Index e = begin; e < end; ++e) {
        double sum = 0;
        for (Router& router : routers) sum += std::exchange(router.loads[e], 0);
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
