#include <numeric>
#include <sdcut/registration.hpp>
#include <set>
#include <stdexcept>

#include "job/limits.hpp"
#include "registration/matches/consensus.hpp"
#include "registration/scans/causes.hpp"
#include "registration/scans/scans.hpp"
#include "registration/scans/sensors.hpp"
#include "registration/sets/point_sets.hpp"
#include "registration/sweeps/sweep.hpp"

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
  result.covariance =
      app::covariance_of_points(result.found.residuals.leftCols(3), result.found.rmse, {pair.planar});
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

/// Nothing unless both clouds are a 2-D laser's sweeps.
std::optional<app::Alignment> align_if_sweeps(const app::CloudPair& pair,
                                              const std::vector<app::CentredCloud>& clouds,
                                              const std::optional<app::Pose>& start, bool small_sets,
                                              const RegisterOptions& options, const app::Job& job) {
  if (!pair.planar || options.mode == RegisterMode::point_sets || options.voxel || options.estimate_scale ||
      options.source_features.size() > 0 || (start && start->scale != 1) ||
      (small_sets && options.model == Model::paper))
    return std::nullopt;
  const auto origin = [&](int side) {
    return app::Point(clouds[side].from_user.shift[0], clouds[side].from_user.shift[1], 0);
  };
  const auto first = app::Sweep::of(pair.source, origin(0));
  const auto second = first ? app::Sweep::of(pair.target, origin(1)) : nullptr;
  if (!second) return std::nullopt;
  app::Alignment aligned = app::align_sweeps(*first, *second, start, options, job);
  return small_sets && coincide(pair, aligned) ? std::nullopt : std::optional(std::move(aligned));
}

app::Alignment align_as_scans(app::CloudPair pair, const std::vector<app::CentredCloud>& clouds,
                              const std::optional<app::Pose>& start, const RegisterOptions& options,
                              const app::Job& job) {
  const app::Sensors sensors = app::find_sensors(clouds, options, pair.planar);
  for (const int side : {0, 1}) {
    pair.sensors.at(side) = sensors.places[side];
    const Points& features = side == 0 ? options.source_features : options.target_features;
    pair.features.at(side).resize(features.size() > 0 ? clouds[side].points.rows() : 0, features.cols());
    for (int i = 0; i < pair.features.at(side).rows(); ++i)
      pair.features.at(side).row(i) = features.row(clouds[side].row(i));
  }
  app::Alignment aligned = app::align_scans(pair, start, sensors.inferred, options, job);
  for (int side = 0; side < 2 && !std::isnan(aligned.found.evidence.free_space); ++side) {
    aligned.found.viewpoints.at(side) = clouds[side].user_point(pair.sensors.at(side), 3);
    aligned.found.viewpoints_inferred = sensors.inferred;
  }
  return aligned;
}

Registration register_by_shape(const Points& source, const Points& target, const RegisterOptions& options,
                               const app::Job& job) {
  const Index dimension = source.cols();
  const bool given = options.initial.size() > 0;
  const int up = app::checked_up(options, dimension);
  if (options.mode == RegisterMode::point_sets && (given || options.up))
    throw std::invalid_argument("an initial pose and an up axis are for scans, not point sets");

  const std::vector<int> sources = distinct_rows(source, options.source_features);
  const std::vector<int> targets = distinct_rows(target, options.target_features);
  const bool small = std::ssize(sources) * std::ssize(targets) <= kLargestAutomaticSets &&
                     std::max(std::ssize(sources), std::ssize(targets)) <= app::kMostSetPoints;
  const bool as_sets = options.mode == RegisterMode::automatic
                           ? small && !options.voxel && !given && !options.up
                           : options.mode == RegisterMode::point_sets;
  std::vector<app::CentredCloud> clouds;
  clouds.emplace_back(source, as_sets ? Faces() : options.source_faces, up);
  clouds.emplace_back(target, as_sets ? Faces() : options.target_faces, up);
  app::CloudPair pair{clouds[0].points, clouds[1].points,
                      app::is_flat(source) && app::is_flat(target) && up == 2};
  const auto start = given
                         ? std::optional(app::centred_pose(options.initial, clouds[0], clouds[1], dimension))
                         : std::nullopt;

  std::optional<app::Alignment> aligned = align_if_sweeps(pair, clouds, start, as_sets, options, job);
  const RegisterMode mode = as_sets && !aligned ? RegisterMode::point_sets : RegisterMode::scans;
  if (mode == RegisterMode::point_sets) {
    pair.planar = dimension == 2;  // In space, a flat set may also be turned over.
    aligned = match_rows(pair, sources, targets, options, job);
  }
  if (!aligned) aligned = align_as_scans(std::move(pair), clouds, start, options, job);
  aligned->found.mode = mode;
  for (auto& [i, j] : aligned->found.matches) std::tie(i, j) = std::pair(clouds[0].row(i), clouds[1].row(j));
  return app::in_user_frame(*std::move(aligned), clouds[0], clouds[1], dimension);
}

}  // namespace

Registration register_points(const Points& source, const Points& target, const RegisterOptions& options) {
  const app::Job job(options);
  app::check_cloud(source, "the source");
  app::check_cloud(target, "the target");
  if (source.cols() != target.cols())
    throw std::invalid_argument("the source and the target differ in dimension");
  if (!options.initial_poses.empty())
    throw std::invalid_argument("a list of initial poses is for register_scans");
  check_features(source, target, options);

  Registration found = options.noise || !options.matches.empty()
                           ? app::register_by_consensus(source, target, options, job)
                           : register_by_shape(source, target, options, job);
  if (app::is_in_degrees(source) || app::is_in_degrees(target)) {
    found.aligned = false;
    found.doubt =
        "x and y seem to be degrees of longitude and latitude, beside heights in another unit; project the "
        "clouds first, as to UTM";
  }
  job.mark_if_stopped(found.summary);
  return found;
}

}  // namespace sdcut
