#include "geometry/neighbours.hpp"
#include "numeric/random.hpp"
#include "registration/sets/point_sets.hpp"

namespace sdcut::app {
namespace {

constexpr int kBases = 12;  // Enough that one of them is likely to be free of points without a partner.

class BaseSearch {
 public:
  BaseSearch(const CloudPair& pair, double tolerance, Fit fit)
      : pair_(pair),
        tree_(pair.target),
        tolerance_(tolerance),
        fit_(fit),
        from_(squared_distances(pair.source, pair.source).cwiseSqrt()),
        to_(squared_distances(pair.target, pair.target).cwiseSqrt()) {}

  /// The widest of a few random triangles.
  [[nodiscard]] std::array<int, 3> choose_base(detail::Random& random) const {
    std::array<int, 3> best{};
    double widest = -1;
    for (int draw = 0; draw < 6; ++draw) {
      const std::vector<int> order = random.permutation(from_.rows());
      const double a = from_(order[0], order[1]);
      const double b = from_(order[1], order[2]);
      const double c = from_(order[0], order[2]);
      const double width =
          pair_.planar ? a : (a + b + c) * (a + b - c) * (a - b + c) * (b + c - a);  // Heron.
      if (width > widest) best = {order[0], order[1], order[2]};
      widest = std::max(widest, width);
    }
    return best;
  }

  void try_base(const std::array<int, 3>& base, const Job& job) {
    const auto [a, b, c] = base;
    const auto targets = static_cast<int>(to_.rows());
    for (int p = 0; p < targets && (best_score == 0 || !job.past_deadline()); ++p) {
      for (int q = 0; q < targets; ++q) {
        const double scale = fit_ == Fit::scaled ? to_(p, q) / from_(a, b) : 1;
        const auto fits = [&](int i, int k, int j, int l) {
          return std::abs(scale * from_(i, k) - to_(j, l)) < scale * tolerance_;
        };
        if (p == q || !(scale > 0 && std::isfinite(scale)) || !fits(a, b, p, q)) continue;
        if (pair_.planar) try_matches({{a, p}, {b, q}});
        for (int r = 0; r < targets && !pair_.planar; ++r) {
          if (r != p && r != q && fits(a, c, p, r) && fits(b, c, q, r)) try_matches({{a, p}, {b, q}, {c, r}});
        }
      }
    }
  }

  PoseGuess best;
  double best_score = 0;

 private:
  void try_matches(const Matches& seed) {
    PoseGuess guess{fit_pose(pair_.source, pair_.target, seed, pair_.planar, fit_), {}};
    const double radius = guess.pose.scale * tolerance_;
    std::vector<bool> taken(to_.rows());
    double score = 0;
    for (int i = 0; i < from_.rows(); ++i) {
      // Give up on a pose whose first points mostly miss.
      if (score + static_cast<double>(from_.rows() - i) <= best_score || (i == 10 && score < 2)) return;
      const auto [j, square] = tree_.closest(guess.pose(pair_.source.row(i)).data(), radius);
      if (j < 0 || taken[j]) continue;
      taken[j] = true;
      guess.matches.emplace_back(i, j);
      score += 1 - std::sqrt(square) / radius;
    }
    if (score > best_score) best = std::move(guess);
    best_score = std::max(best_score, score);
  }

  const CloudPair& pair_;
  Neighbours tree_;
  double tolerance_;
  Fit fit_;
  Matrix from_, to_;
};

}  // namespace

PoseGuess search_pose(const CloudPair& pair, double tolerance, Fit fit, const Job& job) {
  BaseSearch search(pair, tolerance, fit);
  detail::Random random(0);
  const auto nearly_all = 0.8 * static_cast<double>(pair.source.rows());
  for (int base = 0; base < kBases && search.best_score < nearly_all && !job.past_deadline(); ++base)
    search.try_base(search.choose_base(random), job);
  return {fit_pose(pair.source, pair.target, search.best.matches, pair.planar, fit), search.best.matches};
}

}  // namespace sdcut::app
