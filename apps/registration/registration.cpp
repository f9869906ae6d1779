#include <numeric>
#include <sdcut/registration.hpp>
#include <set>
#include <stdexcept>

#include "job/limits.hpp"
#include "registration/point_sets.hpp"
#include "registration/scans.hpp"

namespace sdcut {
namespace {

constexpr Index kLargestAutomaticSets = 22'500;
constexpr Index kMostRepeats = 6;  // The triangles at a corner of a mesh, on average.

Points centred_in_space(const Points& points) {
  Points spatial = Points::Zero(points.rows(), 3);
  spatial.leftCols(points.cols()) = points.rowwise() - points.colwise().mean();
  return spatial;
}

/// The first row of each point: a mesh repeats its corners. Features tell repeats apart, and a scan's
/// thinning merges them.
std::vector<int> distinct_rows(const Points& points, const Points& features) {
  std::vector<int> rows(points.rows());
  std::iota(rows.begin(), rows.end(), 0);
  if (features.size() > 0 || points.rows() > kMostRepeats * app::kMostSetPoints) return rows;
  std::set<std::vector<double>> seen;
  std::erase_if(rows,
                [&](int i) { return !seen.emplace(points.row(i).begin(), points.row(i).end()).second; });
  return rows;
}

app::Alignment match_rows(const app::CloudPair& pair, const std::vector<int>& sources,
                          const std::vector<int>& targets, const RegisterOptions& options,
                          const app::Job& job) {
  app::Alignment result = app::match_point_sets(
      {pair.source(sources, Eigen::all), pair.target(targets, Eigen::all), pair.planar}, options, job);
  for (auto& [i, j] : result.found.matches) std::tie(i, j) = std::pair(sources[i], targets[j]);
  return result;
}

void check_features(const Points& source, const Points& target, const RegisterOptions& options) {
  const Points& from = options.source_features;
  const Points& to = options.target_features;
  if (from.size() == 0 && to.size() == 0) return;
  if (from.rows() != source.rows() || to.rows() != target.rows() || from.cols() != to.cols() ||
      !from.allFinite() || !to.allFinite()) {
    throw std::invalid_argument(
        "features need one finite row for each point, of one length in source and target");
  }
}

}  // namespace

Registration register_points(const Points& source, const Points& target, const RegisterOptions& options) {
  const app::Job job(options);
  app::check_cloud(source, "the source");
  app::check_cloud(target, "the target");
  if (source.cols() != target.cols())
    throw std::invalid_argument("the source and the target differ in dimension");
  check_features(source, target, options);

  const Index dimension = source.cols();
  const app::CloudPair pair{centred_in_space(source), centred_in_space(target), dimension == 2};
  const std::vector<int> sources = distinct_rows(source, options.source_features);
  const std::vector<int> targets = distinct_rows(target, options.target_features);
  const bool small = std::ssize(sources) * std::ssize(targets) <= kLargestAutomaticSets &&
                     std::max(std::ssize(sources), std::ssize(targets)) <= app::kMostSetPoints;
  const bool as_sets = options.mode == RegisterMode::automatic ? small && !options.voxel
                                                               : options.mode == RegisterMode::point_sets;
  auto [pose, found] =
      as_sets ? match_rows(pair, sources, targets, options, job) : app::align_scans(pair, options, job);

  const Matrix linear = pose.scale * pose.rotation.topLeftCorner(dimension, dimension);
  found.mode = as_sets ? RegisterMode::point_sets : RegisterMode::scans;
  found.scale = pose.scale;
  found.target_from_source = Matrix::Identity(dimension + 1, dimension + 1);
  found.target_from_source.topLeftCorner(dimension, dimension) = linear;
  found.target_from_source.col(dimension).head(dimension) = pose.shift.head(dimension) +
                                                            target.colwise().mean().transpose() -
                                                            linear * source.colwise().mean().transpose();
  job.mark_if_stopped(found.summary);
  return std::move(found);
}

}  // namespace sdcut
