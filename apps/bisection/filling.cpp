#include "bisection/filling.hpp"

#include <span>

#include "numeric/random.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kMostRedecided = 30;

/// Raises w'x from its least towards the target, taking the weights in this order.
Vector fill_greedily(const Vector& weights, double target, const std::vector<int>& order) {
  Vector x = -Vector::Ones(weights.size());
  double missing = target + weights.sum();
  for (const double share : {2.0, 1.0}) {  // First what fits; then what overshoots by less than it mends.
    for (const int i : order) {
      if (x[i] > 0 || share * weights[i] > missing) continue;
      x[i] = 1;
      missing -= 2 * weights[i];
    }
  }
  return x;
}

/// Each sum that flipping some of the members can add to w'x, in rising order, with one such set as bits.
std::vector<std::pair<double, unsigned>> flip_sums(const Vector& weights, const Vector& x,
                                                   std::span<const int> members) {
  std::vector<std::pair<double, unsigned>> sums = {{0, 0}};
  const auto same_sum = [](const auto& a, const auto& b) { return a.first == b.first; };
  for (std::size_t bit = 0; bit < members.size(); ++bit) {
    const double change = -2 * x[members[bit]] * weights[members[bit]];
    const Index count = std::ssize(sums);
    for (Index k = 0; k < count; ++k) sums.emplace_back(sums[k].first + change, sums[k].second | 1U << bit);
    std::inplace_merge(sums.begin(), sums.begin() + count, sums.end());
    sums.erase(std::unique(sums.begin(), sums.end(), same_sum), sums.end());
  }
  return sums;
}

class Filler {
 public:
  Filler(const Vector& weights, double target, const Balance& asked)
      : weights_(weights), target_(target), asked_(asked) {}

  void offer(const Vector& x) {
    if (const Miss own = miss(weights_.dot(x)); own < least_) std::tie(least_, best_) = std::pair(own, x);
  }

  /// Finds the best signs for the members, by meeting in the middle. The others keep theirs.
  void redecide(std::span<const int> members) {
    const std::array halves = {members.first(members.size() / 2), members.subspan(members.size() / 2)};
    const auto seconds = flip_sums(weights_, best_, halves[1]);
    const double start = weights_.dot(best_);
    Miss least = least_;
    std::array<unsigned, 2> flips{};
    for (const auto& [sum, set] : flip_sums(weights_, best_, halves[0])) {
      const auto above =
          std::lower_bound(seconds.begin(), seconds.end() - 1, std::pair(target_ - start - sum, 0U));
      for (const auto other : {above, above == seconds.begin() ? above : above - 1}) {
        const Miss own = miss(start + sum + other->first);
        if (own < least) flips = {set, other->second};
        least = std::min(least, own);
      }
    }
    Vector x = best_;
    for (std::size_t half = 0; half < 2; ++half) {
      for (std::size_t k = 0; k < halves.at(half).size(); ++k)
        x[halves.at(half)[k]] *= (flips.at(half) >> k & 1U) != 0 ? -1 : 1;
    }
    offer(x);
  }

  [[nodiscard]] bool within() const { return !least_.first; }
  [[nodiscard]] bool on_target() const { return least_.second == 0; }
  [[nodiscard]] const Vector& best() const { return best_; }

 private:
  using Miss = std::pair<bool, double>;  // Whether it is outside what was asked, and how far from the target.

  [[nodiscard]] Miss miss(double difference) const {
    return {asked_.excess(difference) > 0, std::abs(difference - target_)};
  }

  const Vector& weights_;
  double target_;
  Balance asked_;
  Vector best_;
  Miss least_ = {true, INFINITY};
};

}  // namespace

Vector closest_filling(const Vector& weights, double target, const Balance& asked) {
  detail::Random random(0);
  Filler filler(weights, target, asked);
  std::vector<int> by_weight = random.permutation(weights.size());
  std::stable_sort(by_weight.begin(), by_weight.end(), [&](int a, int b) { return weights[a] > weights[b]; });
  const bool equal = weights.minCoeff() == weights.maxCoeff();
  const Index tries = equal ? 1 : std::clamp<Index>(100'000 / weights.size(), 2, 1000);
  for (Index attempt = 0; attempt < tries && !filler.on_target(); ++attempt) {
    const std::vector<int> order = attempt == 0 ? by_weight : random.permutation(weights.size());
    filler.offer(fill_greedily(weights, target, order));
    // A heavy vertex that overshoots one side is found by filling the other.
    filler.offer(-fill_greedily(weights, -target, order));
  }
  if (filler.within()) return filler.best();
  // The heaviest decide the most, and the lightest trim.
  if (by_weight.size() > kMostRedecided)
    by_weight.erase(by_weight.begin() + kMostRedecided / 2, by_weight.end() - kMostRedecided / 2);
  filler.redecide(by_weight);
  return filler.best();
}

}  // namespace sdcut::app
