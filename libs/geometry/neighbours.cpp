#include "geometry/neighbours.hpp"

#include <algorithm>
#include <nanoflann.hpp>
#include <optional>

namespace sdcut::app {
namespace {

/// What nanoflann asks of every result set.
struct ResultSet {
  using DistanceType = double;
  [[nodiscard]] static bool full() { return true; }
  static void sort() {}
};

/// The nearest points within a radius.
struct Collector : ResultSet {
  [[nodiscard]] double worstDist() const { return limit; }  // NOLINT(readability-identifier-naming)
  bool addPoint(double square, unsigned index) {            // NOLINT(readability-identifier-naming)
    if (square >= limit) return true;
    std::size_t at = std::min(count, found.size() - 1);
    for (; at > 0 && found[at - 1].square > square; --at) found[at] = found[at - 1];
    found[at] = {static_cast<int>(index), square};
    count = std::min(count + 1, found.size());
    if (count == found.size()) limit = found.back().square;
    return true;
  }
  std::span<Neighbours::Found> found;
  double limit;
  std::size_t count = 0;
};

/// All points within a radius.
struct Gatherer : ResultSet {
  [[nodiscard]] double worstDist() const { return limit; }  // NOLINT(readability-identifier-naming)
  bool addPoint(double square, unsigned index) {            // NOLINT(readability-identifier-naming)
    found.push_back({static_cast<int>(index), square});
    return true;
  }
  std::vector<Neighbours::Found> found;
  double limit;
};

}  // namespace

struct Neighbours::Tree {
  struct PointSource {
    [[nodiscard]] std::size_t kdtree_get_point_count() const { return points.rows(); }
    [[nodiscard]] double kdtree_get_pt(std::size_t row, std::size_t axis) const {
      return points(static_cast<Index>(row), static_cast<Index>(axis));
    }
    template <class Box>
    bool kdtree_get_bbox(Box& /*unused*/) const {
      return false;
    }
    const Points& points;
  };

  template <int Dimension>
  using KdTree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, PointSource>,
                                                     PointSource, Dimension>;

  explicit Tree(const Points& points) : source{points} {
    if (points.cols() == 3) {
      spatial.emplace(3, source);
    } else {
      general.emplace(static_cast<int>(points.cols()), source);
    }
  }
  PointSource source;
  std::optional<KdTree<3>> spatial;  // A fixed dimension is about twice as fast.
  std::optional<KdTree<-1>> general;
};

Neighbours::Neighbours(const Points& points) : tree_(std::make_unique<Tree>(points)) {}

Neighbours::~Neighbours() = default;

std::span<Neighbours::Found> Neighbours::nearest(const double* query, std::span<Found> found,
                                                 double radius) const {
  Collector collector{{}, found, radius * radius};
  if (tree_->spatial) {
    tree_->spatial->findNeighbors(collector, query, {});
  } else {
    tree_->general->findNeighbors(collector, query, {});
  }
  return found.first(collector.count);
}

std::span<Neighbours::Found> Neighbours::within(const double* query, std::span<Found> found,
                                                double radius) const {
  if (!tree_->spatial) return nearest(query, found, radius);
  Gatherer gatherer{{}, {}, radius * radius};
  std::vector<Found>& all = gatherer.found;
  all.reserve(2 * found.size());
  tree_->spatial->findNeighbors(gatherer, query, {});
  if (all.size() > found.size()) {
    std::nth_element(all.begin(), all.begin() + std::ssize(found), all.end(),
                     [](const Found& a, const Found& b) { return a.square < b.square; });
    all.resize(found.size());
  }
  std::copy(all.begin(), all.end(), found.begin());
  return found.first(all.size());
}

Neighbours::Found Neighbours::closest(const double* query, double radius) const {
  Found found;
  nearest(query, {&found, 1}, radius);
  return found;
}

Matrix squared_distances(const Points& a, const Points& b) {
  Matrix squares(a.rows(), b.rows());
  for (Index j = 0; j < b.rows(); ++j) squares.col(j) = (a.rowwise() - b.row(j)).rowwise().squaredNorm();
  return squares;
}

double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace sdcut::app
