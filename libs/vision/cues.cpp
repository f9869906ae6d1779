#include "vision/cues.hpp"

#include <Eigen/SparseCholesky>
#include <queue>

#include "graphs/matrices.hpp"
#include "job/job.hpp"
#include "numeric/blocks.hpp"

namespace sdcut::app {
namespace {

/// Dijkstra's search, where extend(length, border, to) is a path's length one region further.
template <class Extend>
Array shortest_paths(const Regions& regions, const Array& sources, double start, const Extend& extend) {
  constexpr double kUnreached = 1e3;
  Array lengths = Array::Constant(regions.count(), kUnreached);
  using Step = std::pair<double, int>;
  std::priority_queue<Step, std::vector<Step>, std::greater<>> queue;
  for (int i = 0; i < regions.count(); ++i) {
    if (sources[i] > 0) queue.emplace(lengths[i] = start, i);
  }
  while (!queue.empty()) {
    const auto [length, i] = queue.top();
    queue.pop();
    if (length > lengths[i]) continue;
    for (const int k : regions.borders_of[i]) {
      const int other = regions.borders[k].a + regions.borders[k].b - i;
      if (const double next = extend(length, k, other); next < lengths[other])
        queue.emplace(lengths[other] = next, other);
    }
  }
  return lengths;
}

/// The highest value that the best path from the sources has to pass.
Array barrier(const Regions& regions, const Array& sources, const Array& values) {
  return shortest_paths(regions, sources, values.minCoeff(),
                        [&](double length, int /*border*/, int to) { return std::max(length, values[to]); })
      .min(values.maxCoeff());
}

void smooth_bins(Array& bins) {
  Index step = 1;
  for (auto size = kColorBins.rbegin(); size != kColorBins.rend(); step *= *size++) {
    const Array before = bins;
    const Index span = step * *size;
    for (Index start = 0; start < bins.size(); start += span) {
      bins.segment(start, span - step) += 0.5 * before.segment(start + step, span - step);
      bins.segment(start + step, span - step) += 0.5 * before.segment(start, span - step);
    }
  }
}

}  // namespace

void CueList::add(const Matrix& cues) {
  for (const auto& cue : cues.colwise()) cues_.emplace_back(cue);
}

Matrix CueList::matrix() const {
  Matrix matrix(cues_[0].size(), cues_.size());
  for (Index k = 0; k < matrix.cols(); ++k) matrix.col(k) = cues_[k];
  return matrix;
}

Vector combine(const Matrix& cues, std::span<const double> weights) {
  if (cues.cols() != std::ssize(weights))
    throw std::logic_error("the cues and their weights differ in number");
  return (cues * Eigen::Map<const Vector>(weights.data(), cues.cols())).cwiseMax(-8).cwiseMin(8);
}

Array probability(const Vector& log_odds) { return 1 / (1 + (-log_odds.array()).exp()); }

Array log_ratio(const Array& a, const Array& b, double floor) { return ((a + floor) / (b + floor)).log(); }

Array geodesic(const Regions& regions, const Array& sources, const BorderCost& cost) {
  std::vector<double> costs(regions.borders.size());
  std::transform(regions.borders.begin(), regions.borders.end(), costs.begin(), cost);
  return shortest_paths(regions, sources, 0,
                        [&](double length, int border, int /*to*/) { return length + costs[border]; });
}

BorderCost color_cost(const Regions& regions) {
  return [unit = regions.typical_difference](const Border& border) {
    return std::max(border.difference / unit - 0.4, 0.0) + 0.02;
  };
}

BorderCost edge_cost(const Regions& regions) {
  return [unit = regions.typical_difference](const Border& border) {
    return 3 * border.edge * border.difference / (unit * unit) + 0.003;
  };
}

double affinity(const Regions& regions, const Border& border, double sharpness) {
  const double contrast = (border.difference + 2 * border.edge) / (2 * regions.typical_difference);
  const double side = regions.extent() / std::sqrt(static_cast<double>(regions.count()));
  return border.length / side * (std::exp(-sharpness * contrast) + 1e-4);
}

Array diffuse(const Regions& regions, const Array& values, const Array& holds, double sharpness) {
  std::vector<Entry> ties;
  ties.reserve(regions.borders.size());
  for (const Border& border : regions.borders)
    ties.push_back({border.a, border.b, affinity(regions, border, sharpness)});
  const SparseMatrix system =
      laplacian(symmetric_weights(ties, regions.count())) + SparseMatrix(Vector(holds + 1e-9).asDiagonal());
  return Vector(Eigen::SimplicialLDLT<SparseMatrix>(system).solve(Vector(holds * values)));
}

Array color_density(const Regions& regions, const Array& weights, int smoothing) {
  Array bins = regions.histograms * Vector(weights * regions.areas.array());
  for (int pass = 0; pass < smoothing; ++pass) smooth_bins(bins);
  return bins / std::max(bins.sum(), 1e-300);
}

Array color_odds(const Regions& regions, const Array& object, const Array& background) {
  constexpr double kRareColor = 1e-4;
  return regions.histograms.transpose() * Vector(log_ratio(object, background, kRareColor));
}

Points appearance(const Regions& regions, double place_weight) {
  Points features(regions.count(), 9);
  features << regions.colors.col(0) / 14, regions.colors.rightCols(2) / 7, regions.textures * 0.7,
      place_weight * regions.centres;
  return features;
}

Matrix kernel_sums(const Points& queries, const Points& references, const Matrix& weights) {
  using Floats = detail::Rows<float>;
  std::vector<Index> used;
  for (Index j = 0; j < references.rows(); ++j) {
    if (!weights.row(j).isZero(0)) used.push_back(j);
  }
  // One product gives 1 + |q - r|^2 / 2 = [-q, 1 + |q|^2 / 2, 1] . [r, 1, |r|^2 / 2].
  const Index size = queries.cols();
  Floats left(queries.rows(), size + 2);
  left << -queries.cast<float>(), (1 + queries.rowwise().squaredNorm().array() / 2).cast<float>(),
      Eigen::VectorXf::Ones(queries.rows());
  Floats right = Floats::Ones(size + 2, std::ssize(used));
  right.topRows(size) = references(used, Eigen::all).transpose().cast<float>();
  right.row(size + 1) = right.topRows(size).colwise().squaredNorm() / 2;
  const Eigen::MatrixXf chosen = weights(used, Eigen::all).cast<float>();

  Matrix sums(queries.rows(), weights.cols());
  for_ranges(queries.rows(), 24, [&](Index begin, Index end) {
    Floats tile = detail::times<float>(left.middleRows(begin, end - begin), right);
    tile = tile.array().square().square().inverse();
    for (Index i = begin; i < end; ++i) {
      for (Index k = 0; k < sums.cols(); ++k)
        sums(i, k) =
            detail::kernels<float>().dot(tile.row(i - begin).data(), chosen.col(k).data(), tile.cols());
    }
  });
  return sums;
}

Matrix second_look(const Regions& regions, const Vector& log_odds, const Array& object_seeds,
                   const Array& background_seeds) {
  const Array odds = log_odds;
  const Array object = probability(2 * log_odds);
  const Array share = regions.areas * static_cast<double>(regions.count());
  Matrix sides(regions.count(), 2);
  sides << object * share, (1 - object) * share;
  const auto look_alike = [&](double place_weight) {
    const Points features = appearance(regions, place_weight);
    const Matrix sums =
        (kernel_sums(features, features, sides) - 0.9 * sides).cwiseMax(0);  // Less its own vote.
    return log_ratio(sums.col(0), sums.col(1), 0.05);
  };
  const BorderCost change = [&](const Border& border) {
    return std::abs(object[border.a] - object[border.b]) * border.difference / regions.typical_difference +
           0.002;
  };
  const Array sure_object = object_seeds.max((odds > 2.5).cast<double>());
  const Array sure_background = background_seeds.max((odds < -3.5).cast<double>());

  const std::vector<std::function<Array()>> looks = {
      [&] { return look_alike(3); },
      [&] { return Array::Ones(regions.count()); },
      [&] { return look_alike(14); },
      [&] { return Array(odds); },
      [&] { return diffuse(regions, 2 * object - 1, 0.03 * share, 2); },
      [&] { return diffuse(regions, 2 * object - 1, 0.002 * share, 4); },
      [&] {
        return color_odds(regions, color_density(regions, object, 1), color_density(regions, 1 - object, 1));
      },
      [&] { return Array(-barrier(regions, object_seeds, -odds).max(-3).min(3)); },
      [&] { return Array(barrier(regions, background_seeds, odds).max(-3).min(3)); },
      [&] {
        return log_ratio(geodesic(regions, background_seeds, change), geodesic(regions, object_seeds, change),
                         0.1);
      },
      [&] {
        return log_ratio(geodesic(regions, sure_background, edge_cost(regions)),
                         geodesic(regions, sure_object, edge_cost(regions)).min(50), 0.3);
      },
  };
  Matrix cues(regions.count(), looks.size());
  parallel_for(
      cues.cols(), [&](Index k) { cues.col(k) = looks[k](); }, Pieces::uneven);
  return cues;
}

}  // namespace sdcut::app
