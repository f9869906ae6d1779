#include "cues/hierarchy.hpp"

#include <numeric>

namespace sdcut::app {
namespace {

constexpr double kTextureWorth = 5;  // In Lab units.
constexpr double kSizePower = 0.35;  // Small segments merge first.

struct Seam {
  int a = 0, b = 0;
  double length = 0, contrast = 0;  // The contrast is summed along it.
  double cost = 0;
};

/// Renames the ends, and adds up the seams that then join the same two segments.
std::vector<Seam> renamed(std::vector<Seam> seams, const std::vector<int>& names) {
  for (Seam& seam : seams) std::tie(seam.a, seam.b) = std::minmax(names[seam.a], names[seam.b]);
  std::erase_if(seams, [](const Seam& seam) { return seam.a == seam.b; });
  std::stable_sort(seams.begin(), seams.end(),
                   [](const Seam& x, const Seam& y) { return std::tie(x.a, x.b) < std::tie(y.a, y.b); });
  std::vector<Seam> joined;
  for (const Seam& seam : seams) {
    if (joined.empty() || joined.back().a != seam.a || joined.back().b != seam.b)
      joined.push_back({seam.a, seam.b});
    joined.back().length += seam.length;
    joined.back().contrast += seam.contrast;
  }
  return joined;
}

/// The new number of each segment, after a third have merged across the cheapest seams; and how many are
/// left.
std::pair<std::vector<int>, int> merge_cheapest(const std::vector<Seam>& seams, int count) {
  std::vector<std::pair<float, int>> order;
  order.reserve(seams.size());
  for (const Seam& seam : seams) order.emplace_back(seam.cost, order.size());
  const auto considered = order.begin() + std::min<Index>(std::ssize(order), count);
  std::nth_element(order.begin(), considered, order.end());
  std::sort(order.begin(), considered);
  std::vector<int> names(count, -1);
  int made = 0;
  int merges = count / 3;
  for (auto at = order.begin(); at != considered && merges > 0; ++at) {
    int& a = names[seams[at->second].a];
    int& b = names[seams[at->second].b];
    if (a >= 0 && b >= 0) continue;
    a = b = a < 0 && b < 0 ? made++ : std::max(a, b);
    --merges;
  }
  for (int& name : names) name = name < 0 ? made++ : name;
  return {names, made};
}

}  // namespace

Hierarchy::Hierarchy(const Regions& regions)
    : areas_(regions.areas),
      segments_(1, std::vector<int>(regions.count())),
      counts_(1, static_cast<int>(regions.count())) {
  std::iota(segments_[0].begin(), segments_[0].end(), 0);
  Matrix looks(regions.count(), 8);
  looks << regions.colors, kTextureWorth * regions.textures, Vector::Ones(regions.count());
  looks = regions.areas.asDiagonal() * looks;
  std::vector<Seam> seams;
  seams.reserve(regions.borders.size());
  for (const Border& border : regions.borders)
    seams.push_back(
        {border.a, border.b, border.length, border.length * (border.difference + 2 * border.edge) / 2});
  for (int level = 1; level < kLevels; ++level) {
    const Matrix totals = sums(level - 1, looks);
    const Points means = totals.array().colwise() / totals.col(7).array();
    const Array sizes = (kSizePower * log_above(totals.col(7), 0)).exp();
    for (Seam& seam : seams) {
      seam.cost = (seam.contrast / seam.length + 0.7 * (means.row(seam.a) - means.row(seam.b)).norm() + 1) *
                  std::min(sizes[seam.a], sizes[seam.b]);
    }
    const auto [names, count] = merge_cheapest(seams, counts_.back());
    counts_.push_back(count);
    segments_.push_back(segments_.back());
    for (int& segment : segments_.back()) segment = names[segment];
    seams = renamed(std::move(seams), names);
  }
}

Array Hierarchy::joined_at(const Array& sources) const {
  Array levels = Array::Zero(sources.size());
  for (int level = 0; level < kLevels; ++level) {
    std::vector<char> holds(counts_[level]);
    const std::vector<int>& segment = segments_[level];
    for (Index i = 0; i < sources.size(); ++i) {
      if (sources[i] > 0) holds[segment[i]] = 1;
    }
    for (Index i = 0; i < sources.size(); ++i) levels[i] += 1 - holds[segment[i]];
  }
  return levels / kLevels;
}

Matrix Hierarchy::sums(int level, const Matrix& values) const {
  Matrix totals = Matrix::Zero(counts_[level], values.cols());
  for (Index k = 0; k < values.cols(); ++k) {
    for (Index i = 0; i < values.rows(); ++i) totals(segments_[level][i], k) += values(i, k);
  }
  return totals;
}

Array Hierarchy::mean(int level, const Array& values) const {
  const Array means = sums(level, values * areas_).array() / sums(level, areas_).array();
  return means(segments_[level]);
}

}  // namespace sdcut::app
