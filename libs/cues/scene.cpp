#include "cues/scene.hpp"

#include <Eigen/SparseCholesky>
#include <bit>
#include <queue>

#include "graphs/matrices.hpp"
#include "job/job.hpp"
#include "system/system.hpp"

namespace sdcut::app {
namespace {

constexpr double kColorNoise = 0.4;                               // Of the typical difference.
constexpr double kLeastColorCost = 0.02, kLeastEdgeCost = 0.003;  // So that distance counts for something.
constexpr double kEdgeScale = 3;
constexpr double kClearLightness = 14, kClearChroma = 7, kClearTexture = 1.43;
constexpr float kOwnVote = 0.15F;  // What a region's own patch counts for among its look-alikes.
constexpr double kUnreached = 1e3;

struct Spread {
  double place_weight, hold, sharpness;
};
constexpr std::array<Spread, 2> kSpreads = {{{14, 0.03, 2}, {3, 0.002, 4}}};  // Near and far.

/// How strongly each border ties its two regions: its length, less where the colour changes.
Array affinities(const Regions& regions, double sharpness) {
  const double side = regions.extent() / std::sqrt(static_cast<double>(regions.count()));
  Array ties(regions.borders.size());
  for (Index k = 0; k < ties.size(); ++k) {
    const Border& border = regions.borders[k];
    const double contrast = (border.difference + 2 * border.edge) / (2 * regions.typical_difference);
    ties[k] = border.length / side * (std::exp(-sharpness * contrast) + 1e-4);
  }
  return ties;
}

void append(Vector& to, const Vector& more) {
  to.conservativeResize(to.size() + more.size());
  to.tail(more.size()) = more;
}

/// Dijkstra's search, where extend(length, border, to) is a path's length one region further.
template <class Extend>
Array shortest_paths(const Scene& scene, const Array& sources, const Extend& extend) {
  Eigen::ArrayXf lengths = (sources > 0).select(0, Eigen::ArrayXf::Constant(scene.count(), kUnreached));
  std::priority_queue<std::uint64_t, std::vector<std::uint64_t>, std::greater<>>
      queue;  // Length, then region.
  const auto spread_from = [&](int i) {
    for (const int k : scene.borders_of[i]) {
      const int other = scene.borders[k].a + scene.borders[k].b - i;
      if (const auto next = static_cast<float>(extend(lengths[i], k, other)); next < lengths[other])
        queue.push(std::uint64_t{std::bit_cast<std::uint32_t>(lengths[other] = next)} << 32 |
                   static_cast<std::uint32_t>(other));
    }
  };
  for (int i = 0; i < scene.count(); ++i) {
    if (sources[i] > 0) spread_from(i);
  }
  while (!queue.empty()) {
    const std::uint64_t top = queue.top();
    queue.pop();
    if (const auto i = static_cast<int>(top & 0xFFFFFFFF);
        top >> 32 == std::bit_cast<std::uint32_t>(lengths[i]))
      spread_from(i);
  }
  return lengths.cast<double>();
}

SDCUT_WIDE void invert_fourth_powers(float* values, Index count) {
  for (Index k = 0; k < count; ++k) values[k] = 1 / ((values[k] * values[k]) * (values[k] * values[k]));
}

}  // namespace

struct Diffusion::Factor : Eigen::SimplicialLDLT<SparseMatrix> {
  using SimplicialLDLT::SimplicialLDLT;
};

Diffusion::Diffusion(const Regions& regions, const Array& holds, double sharpness) : holds_(holds) {
  const Array ties = affinities(regions, sharpness);
  Array diagonal = holds + 1e-9;
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(ties.size() + holds.size());
  for (Index k = 0; k < ties.size(); ++k) {
    const Border& border = regions.borders[k];
    entries.emplace_back(border.b, border.a, -ties[k]);
    diagonal[border.a] += ties[k];
    diagonal[border.b] += ties[k];
  }
  for (int i = 0; i < diagonal.size(); ++i) entries.emplace_back(i, i, diagonal[i]);
  SparseMatrix lower(holds.size(), holds.size());
  lower.setFromTriplets(entries.begin(), entries.end());
  factor_ = std::make_shared<const Factor>(lower);
}

Array Diffusion::operator()(const Array& values) const {
  return Vector(factor_->solve(Vector(holds_ * values)));
}

Scene::Scene(Regions regions)
    : Regions(std::move(regions)),
      share(areas * static_cast<double>(count())),
      differences(borders.size()),
      edge_costs(borders.size()),
      spans(borders.size()),
      looks(count(), 7) {
  for (Index k = 0; k < spans.size(); ++k) {
    differences[k] = borders[k].difference / typical_difference;
    edge_costs[k] = kEdgeScale * differences[k] * borders[k].edge / typical_difference + kLeastEdgeCost;
    spans[k] = (centres.row(borders[k].a) - centres.row(borders[k].b)).norm();
  }
  color_costs = (differences - kColorNoise).max(0) + kLeastColorCost;
  looks << colors.col(0) / kClearLightness, colors.rightCols(2) / kClearChroma, textures / kClearTexture;
  parallel_for(2, [&](Index half) {
    if (half == 0) {
      hierarchy = Hierarchy(*this);
      ties = affinities(*this, 1);
    }
    for (std::size_t k = 0; k < 2 && half == 1; ++k)
      diffusions_.at(k) = Diffusion(*this, kSpreads.at(k).hold * share, kSpreads.at(k).sharpness);
  });
  const auto patch_means = [&](const Matrix& values) -> Points {
    return hierarchy.sums(Hierarchy::kPatches, areas.asDiagonal() * values).array().colwise() /
           hierarchy.sums(Hierarchy::kPatches, areas).col(0).array();
  };
  patch_looks = patch_means(looks);
  parallel_for(2, [&](Index k) {
    const Points features = detail::side_by_side(looks, kSpreads.at(k).place_weight * centres);
    likeness_.at(k) = kernel_matrix(features, patch_means(features));
    for (Index i = 0; i < count(); ++i)
      likeness_.at(k)(i, hierarchy.segments(Hierarchy::kPatches)[i]) *= kOwnVote;
  });
}

Eigen::ArrayXXd Scene::look_alikes(Reach reach, const Matrix& weights) const {
  return kernel_sums(likeness_.at(static_cast<int>(reach)), hierarchy.sums(Hierarchy::kPatches, weights));
}

Array Scene::steps(const Array& values) const {
  Array changes(borders.size());
  for (Index k = 0; k < changes.size(); ++k)
    changes[k] = std::abs(values[borders[k].a] - values[borders[k].b]);
  return changes;
}

std::vector<Entry> ties_of(const Scene& scene, double smoothness, int first) {
  std::vector<Entry> ties(scene.borders.size());
  for (Index k = 0; k < scene.ties.size(); ++k)
    ties[k] = {first + scene.borders[k].a, first + scene.borders[k].b, smoothness * scene.ties[k]};
  return ties;
}

void add_scene(Labeling& labeling, const Scene& scene, const Vector& log_odds, const Vector& sides,
               double smoothness) {
  const std::vector<Entry> ties = ties_of(scene, smoothness, static_cast<int>(labeling.fixed.size()));
  labeling.ties.insert(labeling.ties.end(), ties.begin(), ties.end());
  append(labeling.preferences, log_odds.array() * scene.share);
  append(labeling.fixed, sides);
}

Array geodesic(const Scene& scene, const Array& sources, const Array& costs) {
  return shortest_paths(scene, sources,
                        [&](double length, int border, int /*to*/) { return length + costs[border]; });
}

Array barrier(const Scene& scene, const Array& sources, const Array& values) {
  const double least = values.minCoeff();
  const auto highest = [&](double length, int /*border*/, int to) {
    return std::max(length, values[to] - least);
  };
  return (shortest_paths(scene, sources, highest) + least).min(values.maxCoeff());
}

// One product gives 1 + |q - r|^2 / 2 = [-q, 1 + |q|^2 / 2, 1] . [r, 1, |r|^2 / 2].
Floats kernel_matrix(const Points& queries, const Points& references) {
  const Index size = queries.cols();
  Floats left(queries.rows(), size + 2);
  left << -queries.cast<float>(), (1 + queries.rowwise().squaredNorm().array() / 2).cast<float>(),
      Eigen::VectorXf::Ones(queries.rows());
  Floats right = Floats::Ones(size + 2, references.rows());
  right.topRows(size) = references.transpose().cast<float>();
  right.row(size + 1) = right.topRows(size).colwise().squaredNorm() / 2;
  Floats kernel = detail::times(left, right);
  invert_fourth_powers(kernel.data(), kernel.size());
  return kernel;
}

Eigen::ArrayXXd kernel_sums(const Floats& kernel, const Matrix& weights) {
  const Eigen::MatrixXf columns = weights.cast<float>();
  const auto dot = detail::kernels<float>().dot;
  Eigen::ArrayXXd sums(kernel.rows(), weights.cols());
  for (Index i = 0; i < sums.rows(); ++i) {
    for (Index k = 0; k < sums.cols(); ++k) sums(i, k) = dot(&kernel(i, 0), &columns(0, k), kernel.cols());
  }
  return sums;
}

}  // namespace sdcut::app
