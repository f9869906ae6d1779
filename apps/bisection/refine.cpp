#include "bisection/refine.hpp"

#include "bisection/level.hpp"
#include "job/job.hpp"
#include "numeric/blocks.hpp"

namespace sdcut::app {
namespace {

using detail::Random;

constexpr double kUsualWork = 5e7;  // Arcs and vertices visited at the finest level, over all trials.
constexpr double kMostTrials = 320;
constexpr double kMostMoves = 8e7;  // Weighed over all trials. A graph with no small cut reaches this first.
constexpr std::size_t kPopulation = 12;
constexpr int kBrood = 8;  // Children bred at a time. It is fixed, so that threads do not change the answer.

struct Cut {
  Quality quality{std::numeric_limits<double>::infinity(), 0};
  Sides sides{};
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
  Cut run(const Level& level, const Sides& kinds, const Vector& scores, bool inherited, int depth = 0) {
    Cut cut{.sides = Sides(level.size())};
    std::vector<int> parents;
    const Level coarse = level.size() > coarsest && !stop()
                             ? coarsen(level, kinds, 2 * total_weight / coarsest, random, parents)
                             : Level();
    if (coarse.size() > 0 && coarse.size() < 0.95 * level.size()) {
      Sides coarse_kinds(coarse.size());
      Vector coarse_scores = Vector::Zero(coarse.size());
      Vector members = Vector::Zero(coarse.size());
      for (int vertex = 0; vertex < level.size(); ++vertex) {
        coarse_kinds[parents[vertex]] = kinds[vertex];
        coarse_scores[parents[vertex]] += scores[vertex];
        ++members[parents[vertex]];
      }
      const Cut below = run(coarse, coarse_kinds, coarse_scores.cwiseQuotient(members), inherited, depth + 1);
      for (int vertex = 0; vertex < level.size(); ++vertex) cut.sides[vertex] = below.sides[parents[vertex]];
    } else {
      const Vector x = inherited ? scores : cut_at_balance(scores, level.weights, balance);
      for (int vertex = 0; vertex < level.size(); ++vertex) cut.sides[vertex] = x[vertex] > 0 ? 1 : -1;
    }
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

Vector refine_cut(const SparseMatrix& edges, const Vector& weights, const Balance& balance,
                  const Matrix& factor, const BisectOptions& options, const std::function<bool()>& stop) {
  if (stop()) return {};
  const Level level = Level::of(edges, weights);
  const double trial_work = static_cast<double>(level.arcs.size()) + 6.0 * level.size();
  const auto trials =
      static_cast<int>(options.effort * std::clamp(kUsualWork / trial_work, 1.0 * kBrood, kMostTrials));
  std::vector<Cut> population;
  Eigen::Array<double, kBrood, 1> moves = Eigen::Array<double, kBrood, 1>::Zero();
  for (int first = 0; first < trials && !stop(); first += kBrood) {
    const double spent =
        std::max(static_cast<double>(first) / trials, moves.sum() / (options.effort * kMostMoves));
    if (spent >= 1) break;
    std::vector<Cut> brood(kBrood);
    const auto breed = [&](Index k) {
      if (k > 0 && stop()) return;
      Trial trial{balance, stop, Random(options.solver.seed, 1000 + first + k), weights.sum()};
      const bool fresh = 3 * spent < 1 || k == 0;
      brood[k] = fresh ? trial.run(level, Sides(level.size()),
                                   factor * detail::gaussian_block(factor.cols(), 1, trial.random), false)
                       : child_of(population, level, trial);
      moves[k] += trial.moves;
    };
    parallel_for(kBrood, breed, Pieces::uneven);
    admit(population, std::move(brood));
    if (population[0].quality == Quality{} && (edges.coeffs() >= 0).all()) break;  // Nothing is cut.
  }
  return population.empty() ? Vector() : to_vector(population[0].sides);
}

}  // namespace sdcut::app
