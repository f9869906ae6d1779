#include <sdcut/registration.hpp>
#include <stdexcept>

#include "algebra/lapack.hpp"
#include "common/limits.hpp"
#include "registration/point_sets.hpp"
#include "registration/scans.hpp"

namespace sdcut {
namespace {

constexpr Index kLargestAutomaticSets = 22'500;

Points centred_in_space(const Points& points) {
  Points spatial = Points::Zero(points.rows(), 3);
  spatial.leftCols(points.cols()) = points.rowwise() - points.colwise().mean();
  return spatial;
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
  const detail::SerialBlas serial;
  app::check_cloud(source, "the source");
  app::check_cloud(target, "the target");
  if (source.cols() != target.cols())
    throw std::invalid_argument("the source and the target differ in dimension");
  check_features(source, target, options);

  const Index dimension = source.cols();
  const app::CloudPair pair{centred_in_space(source), centred_in_space(target), dimension == 2};
  const bool small = source.rows() * target.rows() <= kLargestAutomaticSets &&
                     std::max(source.rows(), target.rows()) <= app::kMostSetPoints;
  const bool as_sets = options.mode == RegisterMode::automatic ? small && !options.voxel
                                                               : options.mode == RegisterMode::point_sets;
  auto [pose, found] =
      as_sets ? app::match_point_sets(pair, options, job) : app::align_scans(pair, options, job);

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
