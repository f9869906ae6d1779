#include "bisection/refine.hpp"

#include "job/job.hpp"
#include "numeric/blocks.hpp"

namespace sdcut::app {
namespace {

using detail::Random;

constexpr double kUsualWork = 3e7;  // Arcs and vertices visited at the finest level, over all trials.
constexpr double kMostTrials = 320;
constexpr double kMostMoves = 8e7;  // Weighed over all trials. A graph with no small cut reaches this first.
constexpr double kSharedShrinking = 6;
constexpr double kLeastShared = 1000;  // Vertices.
constexpr std::size_t kPopulation = 12;
constexpr int kBrood = 8;  // Children bred at a time. It is fixed, so that threads do not change the answer.

struct Cut {
  Quality quality{std::numeric_limits<double>::infinity(), 0};
  Sides sides{};
};

/// The first, costly coarsenings, which the fresh cuts of a brood share.
struct Ladder {
  Ladder(const Level& graph, double shrinking, Random& random) : graph(graph) {
    for (const Level* fine = &graph; fine->size() > std::max(kLeastShared, graph.size() / shrinking);
         fine = &levels.back()) {
      std::vector<int> own;
      Level coarse = coarsen(*fine, Sides(fine->size()), 2 * graph.weights.sum() / kLeastShared, random, own);
      if (coarse.size() > 0.9 * fine->size()) break;
      levels.push_back(std::move(coarse));
      parents.push_back(std::move(own));
    }
  }

  [[nodiscard]] const Level& at(int depth) const { return depth == 0 ? graph : levels[depth - 1]; }

  const Level& graph;
  std::vector<Level> levels;
  std::vector<std::vector<int>> parents;
};

/// One pass down the levels and back up.
struct Trial {
  const Balance& balance;
  const std::function<bool()>& stop;
  Random random;
  double total_weight;
  int coarsest = 20 << random.below(5);
  double looseness = 0.03 * random.uniform() * random.uniform();  // Of the balance on coarse levels.

  double moves = 0;

  /// Only vertices of one kind are merged. The coarsest cut follows `scores`: their signs, if `inherited`.
  /// Without scores it grows from a random vertex.
  Cut run(const Level& level, const Sides& kinds, const Vector& scores, bool inherited, int depth = 0) {
    Cut cut{.sides = Sides(level.size())};
    std::vector<int> parents;
    const Level coarse = level.size() > coarsest && !stop()
                             ? coarsen(level, kinds, 2 * total_weight / coarsest, random, parents)
                             : Level();
    if (coarse.size() > 0 && coarse.size() < 0.95 * level.size()) {
      Sides coarse_kinds(coarse.size());
      Vector coarse_scores = Vector::Zero(scores.size() > 0 ? coarse.size() : 0);
      Vector members = coarse_scores;
      for (int vertex = 0; vertex < scores.size(); ++vertex) {
        coarse_kinds[parents[vertex]] = kinds[vertex];
        coarse_scores[parents[vertex]] += scores[vertex];
        ++members[parents[vertex]];
      }
      const Cut below = run(coarse, coarse_kinds, coarse_scores.cwiseQuotient(members), inherited, depth + 1);
      for (int vertex = 0; vertex < level.size(); ++vertex) cut.sides[vertex] = below.sides[parents[vertex]];
    } else {
      const Vector x =
          inherited
              ? scores
              : cut_at_balance(scores.size() > 0 ? scores : sweep_order(level, random.below(level.size())),
                               level.weights, balance);
      for (int vertex = 0; vertex < level.size(); ++vertex) cut.sides[vertex] = x[vertex] > 0 ? 1 : -1;
    }
    return refine(level, std::move(cut), depth);
  }

  Cut climb(const Ladder& ladder) {
    auto depth = static_cast<int>(ladder.levels.size());
    Cut cut = run(ladder.at(depth), Sides(ladder.at(depth).size()), {}, false, depth);
    while (depth-- > 0) {
      Sides finer(ladder.at(depth).size());
      for (std::size_t vertex = 0; vertex < finer.size(); ++vertex)
        finer[vertex] = cut.sides[ladder.parents[depth][vertex]];
      cut = refine(ladder.at(depth), {.sides = std::move(finer)}, depth);
    }
    return cut;
  }

  Cut refine(const Level& level, Cut cut, int depth) {
    if (stop()) return {.sides = std::move(cut.sides)};
    const double smaller_side = total_weight - std::abs(balance.middle());
    const double slack =
        depth == 0 ? 0 : level.weights.maxCoeff() + looseness * smaller_side * std::min(1.0, depth / 4.0);
    cut.quality = move_vertices(level, balance.widened(slack), cut.sides, random, stop, moves);
    return cut;
  }
};

Vector to_vector(const Sides& sides) {
  return Eigen::Map<const Eigen::Matrix<std::int8_t, Eigen::Dynamic, 1>>(sides.data(), std::ssize(sides))
      .cast<double>();
}

Cut child_of(const std::vector<Cut>& population, const Level& level, Trial& trial) {
  const int better = std::min(trial.random.below(population.size()), trial.random.below(population.size()));
  const Sides& mother = population[better].sides;
  const Sides& father = population[trial.random.below(population.size())].sides;
  Sides kinds(level.size());
  for (int vertex = 0; vertex < level.size(); ++vertex)
    kinds[vertex] = static_cast<std::int8_t>(2 * mother[vertex] + father[vertex]);
  return trial.run(level, kinds, to_vector(mother), true);
}

/// Keeps the best cuts, each quality once, so that copies of one cut do not take over.
void admit(std::vector<Cut>& population, std::vector<Cut> newcomers) {
  population.insert(population.begin(), std::make_move_iterator(newcomers.begin()),
                    std::make_move_iterator(newcomers.end()));
  std::stable_sort(population.begin(), population.end(),
                   [](const Cut& a, const Cut& b) { return a.quality < b.quality; });
  population.erase(std::unique(population.begin(), population.end(),
                               [](const Cut& a, const Cut& b) { return a.quality == b.quality; }),
                   population.end());
  population.resize(std::min(population.size(), kPopulation));
}

}  // namespace

Vector sweep_order(const Level& graph, int root) {
  Vector places = Vector::Constant(graph.size(), -1);
  std::vector<int> order;
  for (int next = -1; next < graph.size(); root = ++next) {
    if (places[root] >= 0) continue;
    places[root] = static_cast<double>(order.size());
    order.push_back(root);
    for (std::size_t at = order.size() - 1; at < order.size(); ++at) {
      for (int k = graph.starts[order[at]]; k < graph.starts[order[at] + 1]; ++k) {
        if (places[graph.arcs[k].to] >= 0) continue;
        places[graph.arcs[k].to] = static_cast<double>(order.size());
        order.push_back(graph.arcs[k].to);
      }
    }
  }
  return places;
}

Vector refine_cut(const Level& graph, const Balance& balance, const Matrix& factor, double effort,
                  std::uint64_t seed, const std::function<bool()>& stop) {
  const double trial_work = static_cast<double>(graph.arcs.size()) + 6.0 * graph.size();
  const double trials =
      std::max(1.0 * kBrood, effort * std::clamp(kUsualWork / trial_work, 2.0 * kBrood, kMostTrials));
  const bool attracts = std::all_of(graph.arcs.begin(), graph.arcs.end(),
                                    [](const Level::Arc& arc) { return arc.weight >= 0; });
  std::vector<Cut> population;
  Eigen::Array<double, kBrood, 1> moves = Eigen::Array<double, kBrood, 1>::Zero();
  for (int first = 0; first < trials && !stop(); first += kBrood) {
    const double spent = first == 0 ? 0 : std::max(first / trials, moves.sum() / (effort * kMostMoves));
    if (spent >= 1) break;
    Random random(seed, 500 + first);
    const Ladder ladder(graph, 3 * spent < 1 && factor.size() == 0 ? kSharedShrinking : 1, random);
    std::vector<Cut> brood(kBrood);
    const auto breed = [&](Index k) {
      if (k > 0 && stop()) return;
      Trial trial{balance, stop, Random(seed, 1000 + first + k), graph.weights.sum()};
      brood[k] = 3 * spent >= 1 && k > 0 ? child_of(population, graph, trial)
                 : factor.size() > 0
                     ? trial.run(graph, Sides(graph.size()),
                                 factor * detail::gaussian_block(factor.cols(), 1, trial.random), false)
                     : trial.climb(ladder);
      moves[k] += trial.moves;
    };
    parallel_for(kBrood, breed, Pieces::uneven);
    admit(population, std::move(brood));
    if (population[0].quality == Quality{} && attracts) break;  // Nothing is cut.
  }
  return population.empty() ? Vector() : to_vector(population[0].sides);
}

}  // namespace sdcut::app
