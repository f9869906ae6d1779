// Gilmore and Lawler's bound on a matching of distances. If i goes to j, the pairs with i earn at most the
// best matching of i's distances to j's. That is a matching on a line, so it is cheap, and one assignment of
// those values bounds the whole. Where the sets plainly match, it meets the answer and no relaxation is
// needed.
#include <algorithm>

#include "job/job.hpp"
#include "numeric/assignment.hpp"
#include "registration/sets/matching_program.hpp"

namespace sdcut::app {
namespace {

// With u the squared difference in widths, the agreement exp(-u) is at most 1 - u + u^2 / 2. Up to u = 1/3
// that is concave in the difference, so matches that cross never earn more than those that do not.
constexpr double kConcave = 1.0 / 3;
constexpr double kFloor = 1 - kConcave + kConcave * kConcave / 2;

/// Each point's distances to the others, rising, in widths.
std::vector<std::vector<double>> sorted_distances(const Matrix& distances, double width) {
  std::vector<std::vector<double>> lists(distances.rows());
  for (Index i = 0; i < distances.rows(); ++i) {
    for (Index k = 0; k < distances.rows(); ++k) {
      if (k != i) lists[i].push_back(distances(k, i) / width);
    }
    std::sort(lists[i].begin(), lists[i].end());
  }
  return lists;
}

/// The most that matches in order can earn above the floor. best[l] is that for the first l of `to`.
double best_in_order(const std::vector<double>& from, const std::vector<double>& to,
                     std::vector<double>& best) {
  const double reach = std::sqrt(kConcave);
  best.assign(to.size() + 1, 0);
  std::size_t low = 0;
  std::size_t high = 0;
  for (const double distance : from) {
    for (; high < to.size() && to[high] < distance + reach; ++high) best[high + 1] = best[high];
    while (low < high && to[low] <= distance - reach) ++low;
    double before = best[low];
    double left = before;
    for (std::size_t l = low; l < high; ++l) {
      const double u = (distance - to[l]) * (distance - to[l]);
      const double matched = std::exchange(before, best[l + 1]) + (1 - kFloor - u + u * u / 2);
      best[l + 1] = left = std::max(left, std::max(before, matched));
    }
  }
  return best[high];
}

}  // namespace

std::optional<MatchingProgram::Guess> MatchingProgram::guess(const std::function<bool()>& stop) const {
  const auto from = sorted_distances(source_distances, width);
  const auto to = sorted_distances(target_distances, width);
  const auto sources = std::ssize(from);
  const double pairs = static_cast<double>(sources - 1) * std::max(kFloor - threshold, 0.0);
  detail::Block earnings(sources, std::ssize(to));
  std::atomic<bool> stopped = false;
  parallel_for(sources, [&](Index i) {
    if ((stopped = stopped || stop())) return;
    std::vector<double> best;
    for (Index j = 0; j < earnings.cols(); ++j)
      earnings(i, j) = 1 - threshold + pairs + best_in_order(from[i], to[j], best);
  });
  if (stopped) return std::nullopt;
  if (attraction.size() > 0) earnings += attraction_weight() * attraction;
  const detail::Assignment assignment = detail::cheapest_assignment(-earnings);
  const Vector duals = assignment.duals.cwiseMin(0);
  const double bound =
      (earnings.rowwise() + duals.transpose()).rowwise().maxCoeff().cwiseMax(0).sum() - duals.sum();
  return Guess{assignment.columns, bound * (1 + 1e-12)};
}

}  // namespace sdcut::app
