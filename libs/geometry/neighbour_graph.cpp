#include "geometry/neighbour_graph.hpp"

#include <numeric>

#include "numeric/parallel.hpp"
#include "numeric/random.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostExactPoints = 5000, kMostExactDimensions = 12;
constexpr int kTrees = 8, kDescents = 4;
constexpr Index kLeastLeaf = 32;

/// Random projection trees (Dasgupta and Freund, 2008), and then neighbours of neighbours (Dong, Charikar and
/// Li, 2011).
class ApproximateSearch {
 public:
  ApproximateSearch(const Points& points, Index count)
      : found(points.rows() * count, {-1, std::numeric_limits<double>::infinity()}),
        points_(points),
        count_(count) {}

  void search_tree(int seed) {
    std::vector<int> order(points_.rows());
    std::iota(order.begin(), order.end(), 0);
    std::vector<std::span<int>> leaves;
    detail::Random random(seed);
    split(order, random, leaves);
    detail::parallel_for(std::ssize(leaves), [&](Index k) {
      for (const int i : leaves[k]) {
        for (const int j : leaves[k]) offer(i, j);
      }
    });
  }

  void descend(const std::function<bool()>& hurry) {
    const std::vector<Neighbours::Found> before = found;
    detail::for_ranges(points_.rows(), 256, [&](Index begin, Index end) {
      for (Index k = hurry() ? end * count_ : begin * count_; k < end * count_; ++k) {
        for (const auto& further : std::span(before).subspan(before[k].index * count_, count_))
          offer(k / count_, further.index);
      }
    });
  }

  std::vector<Neighbours::Found> found;

 private:
  void split(std::span<int> rows, detail::Random& random, std::vector<std::span<int>>& leaves) const {
    if (std::ssize(rows) < 2 * std::max(kLeastLeaf, count_)) return leaves.push_back(rows);
    const Eigen::RowVectorXd first = points_.row(rows[random.below(std::ssize(rows))]);
    const Eigen::RowVectorXd direction = first - points_.row(rows[random.below(std::ssize(rows))]);
    std::vector<std::pair<double, int>> along;
    for (const int i : rows) along.emplace_back(points_.row(i).dot(direction), i);
    std::nth_element(along.begin(), along.begin() + std::ssize(rows) / 2, along.end());
    std::transform(along.begin(), along.end(), rows.begin(), [](const auto& own) { return own.second; });
    split(rows.first(rows.size() / 2), random, leaves);
    split(rows.subspan(rows.size() / 2), random, leaves);
  }

  void offer(Index i, int j) {
    const std::span own = std::span(found).subspan(i * count_, count_);
    const double square = (points_.row(i) - points_.row(j)).squaredNorm();
    if (square >= own.back().square ||
        std::any_of(own.begin(), own.end(), [&](const auto& known) { return known.index == j; }))
      return;
    auto place = own.end() - 1;
    for (; place != own.begin() && (place - 1)->square > square; --place) *place = *(place - 1);
    *place = {j, square};
  }

  const Points& points_;
  Index count_;
};

}  // namespace

bool needs_approximate_neighbours(const Points& points) {
  return points.rows() > kMostExactPoints && points.cols() > kMostExactDimensions;
}

std::vector<Neighbours::Found> nearest_to_each(const Points& points, Index count,
                                               const std::function<bool()>& hurry) {
  if (needs_approximate_neighbours(points)) {
    ApproximateSearch search(points, count);
    for (int tree = 0; tree < kTrees && (tree == 0 || !hurry()); ++tree) search.search_tree(tree);
    for (int round = 0; round < kDescents; ++round) search.descend(hurry);
    return std::move(search.found);
  }
  const Neighbours tree(points);
  std::vector<Neighbours::Found> found(points.rows() * count);
  detail::for_ranges(points.rows(), 256, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i)
      tree.nearest(&points(i, 0), std::span(found).subspan(i * count, count));
  });
  return found;
}

}  // namespace sdcut::app
