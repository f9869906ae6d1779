#include <numeric>
#include <sdcut/registration.hpp>
#include <set>
#include <stdexcept>

#include "job/limits.hpp"
#include "registration/common/cloud.hpp"
#include "registration/sets/point_sets.hpp"
#include "registration/scans/scans.hpp"

namespace sdcut {
namespace {

constexpr Index kLargestAutomaticSets = 22'500;
constexpr double kCoincident = 1e-3;  // Of the length that sweeps are measured in.
constexpr Index kMostRepeats = 6;     // The triangles at a corner of a mesh, on average.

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
      {pair.source(sources, Eigen::indexing::all), pair.target(targets, Eigen::indexing::all), pair.planar},
      options, job);
  for (auto& [i, j] : result.found.matches) std::tie(i, j) = std::pair(sources[i], targets[j]);
  const Vector errors = app::match_errors(pair.source, pair.target, result.found.matches, result.pose);
  result.found.residuals.resize(errors.size(), 4);
  for (Index k = 0; k < errors.size(); ++k)
    result.found.residuals.row(k) << result.pose(pair.source.row(result.found.matches[k].first)).transpose(),
        errors[k];
  return result;
}

/// Whether the pose brings most points right onto partners, as it does for two copies of one set.
bool coincide(const app::CloudPair& pair, const app::Alignment& aligned) {
  const app::Neighbours tree(pair.target);
  const Points moved = aligned.pose * pair.source;
  std::vector<double> distances(moved.rows());
  for (Index i = 0; i < moved.rows(); ++i) distances[i] = std::sqrt(tree.closest(&moved(i, 0)).square);
  return app::median(distances) < kCoincident * aligned.found.length;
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
  const bool given = options.initial.size() > 0;
  const int up = app::checked_up(options, dimension);
  if (options.mode == RegisterMode::point_sets && (given || options.up))
    throw std::invalid_argument("an initial pose and an up axis are for scans, not point sets");

  const std::vector<int> sources = distinct_rows(source, options.source_features);
  const std::vector<int> targets = distinct_rows(target, options.target_features);
  const bool small = std::ssize(sources) * std::ssize(targets) <= kLargestAutomaticSets &&
                     std::max(std::ssize(sources), std::ssize(targets)) <= app::kMostSetPoints;
  bool as_sets = options.mode == RegisterMode::automatic ? small && !options.voxel && !given && !options.up
                                                         : options.mode == RegisterMode::point_sets;
  app::CentredCloud from(source, as_sets ? Faces() : options.source_faces, up);
  app::CentredCloud to(target, as_sets ? Faces() : options.target_faces, up);
  const bool flat = app::is_flat(source) && app::is_flat(target) && up == 2;
  app::CloudPair pair{std::move(from.points), std::move(to.points), flat};
  const auto start =
      given ? std::optional(app::centred_pose(options.initial, from, to, dimension)) : std::nullopt;

  std::optional<app::Alignment> aligned;
  if (flat && options.mode != RegisterMode::point_sets && !options.voxel && !options.estimate_scale &&
      options.source_features.size() == 0 && (!start || start->scale == 1) &&
      (!as_sets || options.model != Model::paper)) {
    const auto first = app::Sweep::of(pair.source, {from.from_user.shift[0], from.from_user.shift[1], 0});
    const auto second =
        first ? app::Sweep::of(pair.target, {to.from_user.shift[0], to.from_user.shift[1], 0}) : nullptr;
    if (second) aligned = app::align_sweeps(*first, *second, start, options, job);
    if (aligned && as_sets && coincide(pair, *aligned)) aligned.reset();
    as_sets = as_sets && !aligned;
  }
  if (as_sets) pair.planar = dimension == 2;  // In space, a flat set may also be turned over.
  auto [pose, found] = aligned   ? *aligned
                       : as_sets ? match_rows(pair, sources, targets, options, job)
                                 : app::align_scans(pair, start, options, job);

  found.mode = as_sets ? RegisterMode::point_sets : RegisterMode::scans;
  found.scale = pose.scale;
  found.target_from_source = app::user_matrix(pose, from, to, dimension);
  for (auto& [i, j] : found.matches) std::tie(i, j) = std::pair(from.row(i), to.row(j));
  std::sort(found.matches.begin(), found.matches.end());
  const app::Pose back = to.from_user.inverse();
  found.residuals.leftCols(3) = back * Points(found.residuals.leftCols(3));
  if (dimension == 2) found.residuals = Points(found.residuals(Eigen::indexing::all, std::array{0, 1, 3}));
  if (Vector& free = found.evidence.free_direction; free.size() > 0) {
    free = back.rotation * free;
    found.doubt += app::Motion{found.evidence.free_turn, free}.describe(pair.planar);
  }
  job.mark_if_stopped(found.summary);
  return std::move(found);
}

}  // namespace sdcut
