#include <algorithm>

#include "numeric/parallel.hpp"
#include "round/flips.hpp"
#include "round/search.hpp"

namespace sdcut::detail {
namespace {

// Temperatures, as shares of the mean size of a flip's change at a random point.
constexpr double kHot = 0.45;
constexpr double kCold = 0.07;

constexpr double kSweeps = 4000;
constexpr double kMostWork = 6e8;  // Visits and field updates in one chain.
constexpr Index kSmall = 512;      // Up to here, several short chains beat two long ones.

double typical_change(const Model& model, Random& random) {
  const Flips flips(model, random_block(model.size, 1, random).cwiseSign());
  double sum = 0;
  for (Index i = 0; i < model.variables; ++i) sum += std::abs(flips.change(i));
  return sum / static_cast<double>(model.variables);
}

}  // namespace

Vector anneal(const Model& model, const Vector& z, double effort, std::uint64_t seed, const Watch& watch) {
  const Index n = model.variables;
  Random random(seed, 3);
  const double typical = typical_change(model, random);
  const int chains = n <= kSmall ? 8 : 2;
  const double sweep_work = static_cast<double>(n) + 0.15 * model.cost.work();
  const double usual = std::min({kSweeps, 16.0 * static_cast<double>(n), kMostWork / sweep_work});
  const double sweeps = std::ceil(effort * usual * 2 / chains);

  // A flip is taken if its change is below temperature * -log(uniform). Each sweep reads a random stretch of
  // one table of these, which is far cheaper than drawing them.
  constexpr Index kStretches = 1 << 15;
  std::vector<float> thresholds(n + kStretches);
  for (float& threshold : thresholds) threshold = static_cast<float>(-std::log(random.uniform()));

  std::vector<Vector> ends(chains);
  std::vector<double> costs(chains);
  parallel_for(chains, [&](Index chain) {
    Random own(seed, 100 + chain);
    Flips flips(model, z);
    const Stopwatch clock;
    const Index between_looks = 1 + 20000 / n;
    double hurry = 0;  // The share of the available time that is used, so that a short run still cools.
    for (Index sweep = 0;; ++sweep) {
      if (sweep % between_looks == 0) {
        const double left = watch.remaining(Stage::round);
        hurry = watch.expired(Stage::round)
                    ? 1
                    : std::max(0.0, 1.25 * clock.seconds() / (clock.seconds() + left) - 0.2);
      }
      const double planned = static_cast<double>(sweep) / sweeps;
      if (hurry > planned) watch.note_hurry();
      const double done = std::max(planned, hurry);
      if (done >= 1) break;
      const double temperature = typical * (kHot + (kCold - kHot) * done);
      const float* threshold = thresholds.data() + own.below(kStretches);
      for (Index i = 0; i < n; ++i) {
        const double change = flips.change(i);
        if (change < temperature * threshold[i]) flips.flip(i, change);
      }
    }
    for (int pass = 0; pass < 8; ++pass) {
      for (Index i = 0; i < n; ++i) {
        if (const double change = flips.change(i); change < 1e-9 * typical) flips.flip(i, change);
      }
    }
    ends[chain] = flips.z();
    costs[chain] = flips.cost();
  });
  return ends[std::min_element(costs.begin(), costs.end()) - costs.begin()];
}

}  // namespace sdcut::detail
