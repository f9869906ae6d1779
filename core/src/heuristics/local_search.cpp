#include <algorithm>

#include "heuristics/flips.hpp"
#include "heuristics/search.hpp"

namespace sdcut::detail {
namespace {

constexpr double kLeastGain = 1e-13;   // In units where the cost has norm 1.
constexpr Index kPairCandidates = 24;  // Of each sign.
constexpr Index kLargestPairRepair = 400;
constexpr int kMostRepairs = 400;
constexpr int kLateRepairs = 24;

class LocalSearch {
 public:
  LocalSearch(const SdpModel& model, const RuleIndex& rules, const Vector& z)
      : model_(model), flips_(model, z), rules_(rules, z) {}

  [[nodiscard]] const Vector& z() const { return flips_.z(); }

  /// Rounding can make flips seem to help for ever, so the passes are counted.
  bool repair(const Deadline& deadline) {
    for (int pass = 0; !rules_.feasible(); ++pass) {
      if (pass == kMostRepairs || (pass >= kLateRepairs && deadline.expired(Stage::round))) return false;
      if (!repair_by_singles() && !repair_by_pair(deadline)) return false;
    }
    return true;
  }

  bool descend_by_singles() {
    bool moved = false;
    for (Index i = 0; i < model_.variables; ++i) {
      if (flips_.change(i) >= -kLeastGain || rules_.violation_after(i) > 0) continue;
      flip(i);
      moved = true;
    }
    return moved;
  }

  /// Pairs can move along a constraint, such as a balance, that stops each flip alone.
  bool descend_by_pairs() {
    const std::vector<Index> candidates = cheapest_flips();
    bool moved = false;
    for (auto a = candidates.begin(); a != candidates.end(); ++a) {
      const double first = flips_.change(*a);
      rules_.flip(*a);
      const auto b = std::find_if(a + 1, candidates.end(), [&](Index other) {
        return rules_.violation_after(other) == 0 &&
               first + flips_.change(other) + 8 * z()[*a] * z()[other] * model_.cost.entry(*a, other) <
                   -kLeastGain;
      });
      rules_.flip(*a);
      if (b == candidates.end()) continue;
      flip(*a);
      flip(*b);
      moved = true;
    }
    return moved;
  }

 private:
  void flip(Index i) {
    flips_.flip(i, flips_.change(i));
    rules_.flip(i);
  }

  [[nodiscard]] bool helps(Index i, double violation) const {
    return rules_.violation_after(i) < violation * (1 - 1e-9);
  }

  /// Takes the flips that lower the violation, the cheapest for what they mend first.
  bool repair_by_singles() {
    std::vector<std::pair<double, Index>> offers;
    for (Index i = 0; i < model_.variables; ++i) {
      if (!helps(i, rules_.violation())) continue;
      offers.emplace_back(flips_.change(i) / (rules_.violation() - rules_.violation_after(i)), i);
    }
    std::sort(offers.begin(), offers.end());
    // Gains go stale as neighbours flip, so only half of the way is taken on one list.
    const double halfway = rules_.violation() / 2;
    for (const auto& [change, i] : offers) {
      if (helps(i, rules_.violation())) flip(i);
      if (rules_.violation() <= halfway) break;
    }
    return !offers.empty();
  }

  bool repair_by_pair(const Deadline& deadline) {
    const double violation = rules_.violation();
    std::vector<Index> firsts = cheapest_flips();
    if (model_.variables <= kLargestPairRepair) {
      for (Index i = 0; i < model_.variables; ++i) firsts.push_back(i);
    }
    for (const Index a : firsts) {
      if (deadline.expired(Stage::round)) return false;
      rules_.flip(a);
      Index best = -1;
      for (Index b = 0; b < model_.variables; ++b) {
        if (b != a && helps(b, violation) && (best < 0 || flips_.change(b) < flips_.change(best))) best = b;
      }
      rules_.flip(a);
      if (best < 0) continue;
      flip(a);
      flip(best);
      return true;
    }
    return false;
  }

  [[nodiscard]] std::vector<Index> cheapest_flips() const {
    std::vector<Index> chosen;
    for (const double sign : {-1.0, 1.0}) {
      std::vector<std::pair<double, Index>> side;
      for (Index i = 0; i < model_.variables; ++i) {
        if (z()[i] == sign) side.emplace_back(flips_.change(i), i);
      }
      const auto end = side.begin() + std::min<Index>(kPairCandidates, std::ssize(side));
      std::partial_sort(side.begin(), end, side.end());
      for (auto it = side.begin(); it != end; ++it) chosen.push_back(it->second);
    }
    return chosen;
  }

  const SdpModel& model_;
  Flips flips_;
  RuleTracker rules_;
};

}  // namespace

std::optional<Vector> repair_and_descend(const SdpModel& model, const RuleIndex& rules, const Vector& z,
                                         bool improve, const Deadline& deadline) {
  constexpr int kMostPasses = 200;
  LocalSearch search(model, rules, z);
  if (!search.repair(deadline)) return std::nullopt;
  for (int pass = 0; improve && pass < kMostPasses; ++pass) {
    if (!search.descend_by_singles() && (rules.empty() || !search.descend_by_pairs())) break;
    if (deadline.expired(Stage::round)) break;
  }
  return search.z();
}

}  // namespace sdcut::detail
