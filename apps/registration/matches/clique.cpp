#include "registration/matches/clique.hpp"

#include <bit>
#include <numeric>
#include <span>

namespace sdcut::app {
namespace {

constexpr int kRootsAtOnce = 128;  // It is fixed, so that threads do not change the answer.
constexpr int kGreedyStarts = 64;

using Bits = std::vector<std::uint64_t>;

/// The open vertices, taken out in turn by least degree (Batagelj and Zaversnik, 2003).
struct Peeling {
  Peeling(const BitGraph& graph, const std::vector<bool>& open) : places(graph.size, -1), cores(graph.size) {
    Bits mask(graph.words);
    for (int v = 0; v < graph.size; ++v) mask[v / 64] |= static_cast<std::uint64_t>(open[v]) << v % 64;
    for (int v = 0; v < graph.size; ++v) {
      if (!open[v]) continue;
      order.push_back(v);
      for (int w = 0; w < graph.words; ++w) cores[v] += std::popcount(graph.row(v)[w] & mask[w]);
    }
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return cores[a] < cores[b]; });
    std::vector<int> starts(graph.size + 1);
    for (int k = static_cast<int>(order.size()) - 1; k >= 0; --k) places[order[k]] = k;
    for (int k = 0, degree = 0; degree <= graph.size; starts[degree++] = k) {
      while (k < std::ssize(order) && cores[order[k]] < degree) ++k;
    }
    for (const int& vertex : order) {  // The order changes only ahead of it.
      for (const int other : graph.neighbours(vertex)) {
        if (!open[other] || cores[other] <= cores[vertex]) continue;
        const int front = order[starts[cores[other]--]++];
        std::swap(order[places[other]], order[places[front]]);
        std::swap(places[other], places[front]);
      }
    }
  }

  std::vector<int> order, places, cores;
};

/// The cliques whose first vertex, in the peeling, is one root.
class RootSearch {
 public:
  RootSearch(const BitGraph& graph, std::vector<int> later, int beat, const Job& job)
      : vertices_(std::move(later)), graph_(static_cast<int>(vertices_.size())), beat_(beat), job_(job) {
    Bits among(graph.words);
    std::vector<int> places(graph.size);
    for (int a = 0; a < graph_.size; ++a) {
      among[vertices_[a] / 64] |= std::uint64_t{1} << vertices_[a] % 64;
      places[vertices_[a]] = a;
    }
    std::vector<int> shared(graph.words + 1);
    for (int a = 0; a < graph_.size; ++a) {
      const std::uint64_t* row = graph.row(vertices_[a]);
      std::size_t count = 0;
      for (int w = 0; w < graph.words; ++w) {  // Without a branch, which could not be predicted.
        shared[count] = w;
        count += static_cast<std::size_t>((row[w] & among[w]) != 0);
      }
      for (const int w : std::span(shared).first(count)) {
        for (std::uint64_t word = row[w] & among[w]; word != 0; word &= word - 1)
          graph_.set(a, places[64 * w + std::countr_zero(word)]);
      }
    }
    Bits all(graph_.words);
    for (int v = 0; v < graph_.size; ++v) all[v / 64] |= std::uint64_t{1} << v % 64;
    expand(all);
  }

  std::vector<int> best;  // Without the root; empty unless it has more than `beat`.
  std::int64_t nodes = 0;
  bool stopped = false;

 private:
  /// No two vertices of a colour are joined, so a clique has one of each at most. Returns the vertices whose
  /// colours leave room for a better clique, with those colours.
  [[nodiscard]] std::vector<std::pair<int, int>> colour(Bits left) const {
    std::vector<std::pair<int, int>> coloured;
    Bits free;
    for (int colour = 1; std::any_of(left.begin(), left.end(), [](auto word) { return word != 0; });
         ++colour) {
      free = left;
      for (int w = 0; w < graph_.words; ++w) {
        while (free[w] != 0) {
          const int v = 64 * w + std::countr_zero(free[w]);
          left[w] ^= free[w] & -free[w];
          free[w] &= free[w] - 1;
          for (int k = w; k < graph_.words; ++k) free[k] &= ~graph_.row(v)[k];
          if (std::ssize(path_) + colour > beat_) coloured.emplace_back(v, colour);
        }
      }
    }
    return coloured;
  }

  void expand(Bits candidates) {
    stopped = stopped || (++nodes % 256 == 0 && job_.past_deadline());
    if (std::ssize(path_) > beat_) std::tie(best, beat_) = std::pair(path_, static_cast<int>(path_.size()));
    const std::vector<std::pair<int, int>> coloured = colour(candidates);
    for (auto at = coloured.rbegin();
         at != coloured.rend() && std::ssize(path_) + at->second > beat_ && !stopped; ++at) {
      Bits joined = candidates;
      for (int w = 0; w < graph_.words; ++w) joined[w] &= graph_.row(at->first)[w];
      path_.push_back(vertices_[at->first]);
      expand(std::move(joined));
      path_.pop_back();
      candidates[at->first / 64] ^= std::uint64_t{1} << at->first % 64;
    }
  }

  std::vector<int> vertices_;
  BitGraph graph_;
  int beat_;
  const Job& job_;
  std::vector<int> path_;
};

/// Adds, each time, the candidate that has most of the others as neighbours.
std::vector<int> greedy_clique(const BitGraph& graph, const std::vector<bool>& open, int root) {
  std::vector<int> clique = {root};
  std::vector<int> candidates = graph.neighbours(root);
  std::erase_if(candidates, [&](int v) { return !open[v]; });
  Bits mask(graph.words);
  for (const int v : candidates) mask[v / 64] |= std::uint64_t{1} << v % 64;
  std::vector<int> shared(graph.size);
  for (const int v : candidates) {
    for (int w = 0; w < graph.words; ++w) shared[v] += std::popcount(mask[w] & graph.row(v)[w]);
  }
  std::stable_sort(candidates.begin(), candidates.end(), [&](int a, int b) { return shared[a] > shared[b]; });
  for (const int v : candidates) {
    if (std::all_of(clique.begin(), clique.end(), [&](int own) { return graph.joins(v, own); }))
      clique.push_back(v);
  }
  return clique;
}

}  // namespace

void BitGraph::mirror() {
  for (int a = 0; a < size; ++a) {
    for (int w = 0; w <= a / 64; ++w) {
      for (std::uint64_t word = row(a)[w]; word != 0; word &= word - 1)
        set(64 * w + std::countr_zero(word), a);
    }
  }
}

std::vector<int> BitGraph::neighbours(int vertex) const {
  std::vector<int> found;
  found.reserve(size / 8);
  for (int w = 0; w < words; ++w) {
    for (std::uint64_t word = row(vertex)[w]; word != 0; word &= word - 1)
      found.push_back(64 * w + std::countr_zero(word));
  }
  return found;
}

Clique maximum_clique(const BitGraph& graph, const std::vector<bool>& open, int known, int enough,
                      const Job& job) {
  const Peeling peeling(graph, open);
  Clique best{{}, known};
  const auto offer = [&](const std::vector<int>& members) {
    if (std::ssize(members) > best.bound)
      std::tie(best.bound, best.members) = std::pair(static_cast<int>(members.size()), members);
  };
  int left = static_cast<int>(peeling.order.size());
  for (int k = 0; k < std::min(left, kGreedyStarts) && (k == 0 || !job.past_deadline()); ++k) {
    if (const int root = peeling.order[left - 1 - k * (left / kGreedyStarts / 2 + 1) % left];
        peeling.cores[root] >= best.bound)
      offer(greedy_clique(graph, open, root));
  }
  while (left > 0 && peeling.cores[peeling.order[left - 1]] >= best.bound && best.bound < enough &&
         !job.past_deadline()) {
    std::vector<std::optional<RootSearch>> searches(std::min(left, kRootsAtOnce));
    const auto search = [&](Index k) {
      const int root = peeling.order[left - 1 - k];
      std::vector<int> later = graph.neighbours(root);
      std::erase_if(later, [&](int v) {
        return peeling.places[v] < peeling.places[root] || peeling.cores[v] < best.bound;
      });
      std::sort(later.begin(), later.end(),
                [&](int a, int b) { return peeling.places[a] > peeling.places[b]; });
      if (std::ssize(later) >= best.bound) searches[k].emplace(graph, std::move(later), best.bound - 1, job);
    };
    parallel_for(std::ssize(searches), search, Pieces::uneven);
    bool stopped = false;
    for (int k = 0; k < std::ssize(searches); ++k) {
      if (std::optional<RootSearch>& own = searches[k]) {
        own->best.push_back(peeling.order[left - 1 - k]);
        offer(own->best);
        best.nodes += own->nodes;
        stopped = stopped || own->stopped;
      }
    }
    if (!stopped) left -= static_cast<int>(searches.size());
  }
  // A clique of k lies in the (k - 1)-core.
  if (left > 0) best.bound = std::max(best.bound, peeling.cores[peeling.order[left - 1]] + 1);
  std::sort(best.members.begin(), best.members.end());
  return best;
}

}  // namespace sdcut::app
