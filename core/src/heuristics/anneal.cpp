#include <algorithm>

#include "heuristics/cooling.hpp"
#include "heuristics/flips.hpp"
#include "heuristics/search.hpp"
#include "numeric/parallel.hpp"

namespace sdcut::detail {
namespace {

constexpr double kSweeps = 4000;
constexpr double kMostWork = 6e8;  // Visits and field updates in one chain.
constexpr Index kSmall = 512;      // Up to here, several short chains beat two long ones.
constexpr Index kSweepsBetweenQuenches = 12;

}  // namespace

Vector anneal(const SdpModel& model, const Vector& z, double effort, std::uint64_t seed,
              const Deadline& deadline) {
  const Index n = model.variables;
  Random random(seed, 3);
  const Cooling cooling(Flips(model, random_block(model.size, 1, random).cwiseSign()), n, random);
  const int chains = n <= kSmall ? 8 : 2;
  const double sweep_work = static_cast<double>(n) + 0.15 * model.cost.work();
  const double usual = std::min({kSweeps, 16.0 * static_cast<double>(n), kMostWork / sweep_work});
  const double sweeps = std::ceil(effort * usual * 2 / chains);

  std::vector<Vector> ends(chains);
  std::vector<double> costs(chains, INFINITY);
  parallel_for(chains, [&](Index chain) {
    Random own(seed, 100 + chain);
    Flips flips(model, z);
    const Stopwatch clock;
    const Index between_looks = 1 + 20000 / n;
    double time_used = 0;  // The share of the available time that is used, so that a short run still cools.
    const auto keep = [&](const Flips& state) {
      if (state.cost() >= costs[chain]) return;
      ends[chain] = state.z();
      costs[chain] = state.cost();
    };
    cooling.run(flips, own, [&](Index sweep) {
      // A small chain often passes through the best valley, and then settles in a wider one.
      if (n <= kSmall && sweep % kSweepsBetweenQuenches == 0) {
        Flips quenched = flips;
        cooling.descend(quenched);
        keep(quenched);
      }
      if (sweep % between_looks == 0) {
        const double left = deadline.remaining(Stage::round);
        time_used = deadline.expired(Stage::round)
                        ? 1
                        : std::max(0.0, 1.25 * clock.seconds() / (clock.seconds() + left) - 0.2);
      }
      const double planned = static_cast<double>(sweep) / sweeps;
      if (time_used > planned) deadline.note_cut_short();
      return std::max(planned, time_used);
    });
    keep(flips);
  });
  return ends[std::min_element(costs.begin(), costs.end()) - costs.begin()];
}

}  // namespace sdcut::detail
