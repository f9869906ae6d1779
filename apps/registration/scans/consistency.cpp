#include "registration/scans/consistency.hpp"

#include <Eigen/Geometry>
#include <bit>
#include <numeric>

#include "job/job.hpp"
#include "system/system.hpp"

namespace sdcut::app {
namespace {

constexpr float kDistanceSlack = 1.0F;    // In voxels.
constexpr float kAngleSlack = 0.3F;       // On cosines.
constexpr float kLeastSeparation = 1.5F;  // In voxels. Closer candidates agree trivially.

/// One end of every candidate, in voxels.
struct Ends {
  Ends(const Samples& samples, const std::vector<int>& rows, double voxel)
      : points((samples.points(rows, Eigen::indexing::all) / voxel).cast<float>()),
        normals(samples.normals(rows, Eigen::indexing::all).cast<float>()) {}

  [[nodiscard]] Eigen::ArrayXf distances_to_earlier(Index a) const {
    const auto offset = [&](int axis) { return points.col(axis).head(a).array() - points(a, axis); };
    return (offset(0).square() + offset(1).square() + offset(2).square()).sqrt();
  }

  /// What a rotation keeps of two points with normals.
  [[nodiscard]] Eigen::Array4f angles(Index a, Index b, float distance) const {
    const Eigen::RowVector3f along = (points.row(b) - points.row(a)) / distance;
    return {normals.row(a).dot(along), normals.row(b).dot(along), normals.row(a).dot(normals.row(b)),
            normals.row(a).cross(normals.row(b)).dot(along)};
  }

  Eigen::Matrix<float, Eigen::Dynamic, 3> points;
  Eigen::Matrix<float, Eigen::Dynamic, 3, Eigen::RowMajor> normals;
};

SDCUT_WIDE int common_bits(const std::uint64_t* a, const std::uint64_t* b, std::size_t words) {
  int count = 0;
  for (std::size_t w = 0; w < words; ++w) count += std::popcount(a[w] & b[w]);
  return count;
}

}  // namespace

Consistency::Consistency(const Samples& source, const Samples& target, Matches given, double voxel,
                         const DegreesOfFreedom& freedom)
    : source(source),
      target(target),
      candidates(std::move(given)),
      words_(candidates.size() / 64 + 1),
      bits_(words_ * candidates.size()),
      partners_(candidates.size()),
      strengths_(candidates.size()) {
  const auto n = static_cast<int>(candidates.size());
  std::vector<int> sources;
  std::vector<int> targets;
  for (const auto& [i, j] : candidates) {
    sources.push_back(i);
    targets.push_back(j);
  }
  const Ends from(source, sources, voxel);
  const Ends to(target, targets, voxel);
  const auto find_earlier_partners = [&](Index a) {
    const Eigen::ArrayXf here = from.distances_to_earlier(a);
    const Eigen::ArrayXf there = to.distances_to_earlier(a);
    std::vector<int> close(a + 1);
    std::size_t count = 0;
    for (int b = 0; b < a; ++b) {  // Without a branch, which could not be predicted.
      close[count] = b;
      count += static_cast<std::size_t>(std::abs(here[b] - there[b]) < kDistanceSlack);
    }
    for (const int b : std::span(close).first(count)) {
      if (std::min(here[b], there[b]) < kLeastSeparation) continue;
      if (freedom.level && std::abs(from.points(a, 2) - from.points(b, 2) - to.points(a, 2) +
                                    to.points(b, 2)) > kDistanceSlack)
        continue;
      if ((from.angles(a, b, here[b]) - to.angles(a, b, there[b])).abs().maxCoeff() < kAngleSlack)
        partners_[a].emplace_back(0, b);
    }
  };
  parallel_for(n, find_earlier_partners, Pieces::uneven);
  for (std::size_t a = 0; a < candidates.size(); ++a) {
    for (const auto& [shared, b] : partners_[a]) {
      bits_[a * words_ + b / 64] |= std::uint64_t{1} << (b % 64);
      bits_[b * words_ + a / 64] |= std::uint64_t{1} << (a % 64);
    }
  }
  // The count over the first candidates, which are the likeliest, serves as well when there are many triples.
  const std::size_t pairs = std::accumulate(partners_.begin(), partners_.end(), std::size_t{1},
                                            [](auto sum, const auto& list) { return sum + list.size(); });
  const std::size_t words = std::clamp<std::size_t>(2'000'000 / pairs, 1, words_);
  const auto count_shared = [&](Index a) {
    for (auto& [shared, b] : partners_[a])
      shared = common_bits(&bits_[a * words_], &bits_[b * words_], words);
  };
  parallel_for(n, count_shared, Pieces::uneven);
  for (int a = 0; a < n; ++a) {
    for (const auto& [shared, b] : partners_[a]) {
      partners_[b].emplace_back(shared, a);
      strengths_[a] += shared;
      strengths_[b] += shared;
    }
  }
}

std::vector<int> Consistency::strongest(std::size_t count) const {
  std::vector<int> order(strengths_.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return strengths_[a] > strengths_[b]; });
  order.resize(std::min(count, order.size()));
  return order;
}

std::vector<int> Consistency::neighbourhood(int seed, std::size_t count) const {
  auto partners = partners_[seed];
  std::sort(partners.rbegin(), partners.rend());
  std::vector<int> members = {seed};
  for (std::size_t k = 0; k < std::min(count, partners.size()); ++k) members.push_back(partners[k].second);
  return members;
}

std::pair<std::vector<int>, int> Consistency::k_core(Eigen::Array<bool, Eigen::Dynamic, 1> open,
                                                     std::size_t count) const {
  constexpr int kTakenOut = std::numeric_limits<int>::max();
  Eigen::ArrayXi degrees = open.select(0, Eigen::ArrayXi::Constant(open.size(), kTakenOut));
  for (Index a = 0; a < open.size(); ++a) {
    if (open[a])
      degrees[a] = static_cast<int>(std::count_if(partners_[a].begin(), partners_[a].end(),
                                                  [&](auto partner) { return open[partner.second]; }));
  }
  int most = 0;
  for (auto left = static_cast<std::size_t>(open.count()); left > count; --left) {
    const Index a = std::find(degrees.begin(), degrees.end(), degrees.minCoeff()) - degrees.begin();
    most = std::max(most, std::exchange(degrees[a], kTakenOut) + 1);
    open[a] = false;
    for (const auto& [shared, b] : partners_[a]) degrees[b] -= open[b] ? 1 : 0;
  }
  std::vector<int> members;
  for (int a = 0; a < open.size(); ++a) {
    if (open[a]) members.push_back(a);
  }
  return {members, most};
}

Problem Consistency::program(const std::vector<int>& members) const {
  const auto n = static_cast<Index>(members.size());
  Matrix earnings =
      Matrix::Zero(std::max<Index>(n, 1), std::max<Index>(n, 1));  // A program needs a variable.
  for (Index a = 0; a < n; ++a) {
    for (Index b = 0; b < n; ++b)
      earnings(b, a) = a == b ? 0 : consistent(members[a], members[b]) ? 0.5 : -0.5;
  }
  Problem problem = Problem::bits(earnings.rows());
  problem.maximize(Dense{std::move(earnings)}).declare_integer_objective();
  return problem;
}

}  // namespace sdcut::app
