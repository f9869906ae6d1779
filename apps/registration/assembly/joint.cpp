#include "registration/assembly/joint.hpp"

#include <map>

#include "job/job.hpp"

namespace sdcut::app {
namespace {

constexpr Index kOverlapSamples = 400;
constexpr double kLeastFacingShare = 0.05;
constexpr Index kJointSamples = 40'000;  // Over all overlaps, unless that leaves each too few.
constexpr std::array kJointReaches = {1.5, 1.0, 0.7, 0.5, 0.4, 0.4};  // In voxels.
constexpr std::array kGraphReaches = {30.0, 15.0, 8.0};
constexpr Index kGraphSamples = 8, kCrossingSamples = 150;
constexpr double kCrossingLeeway = 2.5, kCrossingMargin = 2.5;
// So much of a scan is harmless in any pair. Beyond that, a share of what touches, and a little more where
// strong links show that drift is the likelier cause.
constexpr double kHarmlessCrossing = 0.02, kMostCrossing = 0.08, kCrossingForMerit = 0.04;
constexpr double kWeightOfMisses =
    0.1;  // Folds and edges make many, so they count for less than points in empty space.

/// One Gauss-Newton step, from each overlap's sums in the common frame. A height grows with the twist of its
/// source, and falls equally with that of its target.
void step_jointly(const std::vector<Overlap>& overlaps, const std::vector<NormalEquations>& sums, int anchor,
                  const DegreesOfFreedom& freedom, double voxel, std::vector<Pose>& poses) {
  std::map<int, Index> places;
  for (const Overlap& own : overlaps) {
    for (const int scan : {own.from, own.to}) places.try_emplace(scan, 7 * std::ssize(places));
  }
  Matrix system = Matrix::Zero(7 * std::ssize(places), 7 * std::ssize(places));
  Vector slopes = Vector::Zero(system.rows());
  for (std::size_t k = 0; k < overlaps.size(); ++k) {
    const std::array ends = {places[overlaps[k].from], places[overlaps[k].to]};
    for (const Index a : ends) {
      slopes.segment(a, 7) += (a == ends[0] ? 1 : -1) * sums[k].col(7).head(7);
      for (const Index b : ends) system.block(a, b, 7, 7) += (a == b ? 1 : -1) * sums[k].topLeftCorner(7, 7);
    }
  }
  std::vector<Index> free;
  for (const auto& [scan, place] : places) {
    for (const Index axis : scan == anchor ? std::vector<Index>() : freedom.axes())
      free.push_back(place + axis);
  }
  const Vector twists = damped_step(system, slopes, free);
  for (const auto& [scan, place] : places)
    poses[scan] = twisted(poses[scan], twists.segment<7>(place), voxel);
}

}  // namespace

bool Crossing::crosses(double merit) const {
  return against > kMostCrossing * touching + kCrossingForMerit * merit;
}

Crossing measure_crossing(const Surface& source, const Surface& target, const Pose& pose,
                          const DegreesOfFreedom& freedom) {
  const Contact contact = measure_contact(source, target, pose, freedom, kCrossingSamples, kCrossingLeeway);
  const double against = contact.sided
                             ? share_in_free_space(source, target, pose, kCrossingSamples, kCrossingMargin)
                             : kWeightOfMisses * (contact.facing - contact.touching);
  return {contact.touching, std::max(against - kHarmlessCrossing, 0.0)};
}

bool come_near(const Surface& source, const Surface& target, const Pose& pose, double reach) {
  double near = 0;
  for (Index k = 0; k < kCrossingSamples; ++k)
    near += correspond(source, k * source.fine.points.rows() / kCrossingSamples, target, pose,
                       reach * target.voxel)
                        .partner >= 0
                ? 1
                : 0;
  return near > 4 * kLeastFacingShare * kCrossingSamples;
}

void refine_pose_graph(const Surfaces& surfaces, const std::vector<Overlap>& overlaps, int anchor,
                       const DegreesOfFreedom& freedom, std::vector<Pose>& poses) {
  const double voxel = surfaces[anchor]->voxel;
  for (const double reach : kGraphReaches) {
    std::vector<NormalEquations> sums(overlaps.size(), NormalEquations::Zero());
    for (std::size_t k = 0; k < overlaps.size(); ++k) {
      const auto& [from, to, contact, pose] = overlaps[k];
      const Points& points = surfaces[from]->coarse.points;
      for (Index i = 0; i < kGraphSamples; ++i) {
        const Point point = points.row(i * points.rows() / kGraphSamples);
        const Point miss = poses[from](point) - poses[to](pose(point));
        for (int axis = 0; axis < 3; ++axis)
          add_jacobian_row({0, poses[from](point), Point::Unit(axis), miss[axis], 0, 1}, reach * voxel, voxel,
                           sums[k]);
      }
      sums[k] *= contact.score();
    }
    step_jointly(overlaps, sums, anchor, freedom, voxel, poses);
  }
}

std::vector<Overlap> find_overlaps(const Surfaces& surfaces, const std::vector<Pose>& poses,
                                   const std::vector<int>& from, const std::vector<int>& to,
                                   const DegreesOfFreedom& freedom, double leeway) {
  std::vector<Overlap> overlaps;
  for (const int a : from) {
    for (const int b : to) {
      if (a != b) overlaps.push_back({a, b});
    }
  }
  parallel_for(std::ssize(overlaps), [&](Index k) {
    auto& [a, b, contact, pose] = overlaps[k];
    pose = poses[b].inverse() * poses[a];
    contact = measure_contact(*surfaces[a], *surfaces[b], pose, freedom, kOverlapSamples, leeway);
  });
  std::erase_if(overlaps, [](const Overlap& own) { return own.contact.facing < kLeastFacingShare; });
  return overlaps;
}

void refine_jointly(const Surfaces& surfaces, const std::vector<Overlap>& overlaps, int anchor,
                    const DegreesOfFreedom& freedom, std::vector<Pose>& poses) {
  const double voxel = surfaces[anchor]->voxel;
  for (const double reach : kJointReaches) {
    std::vector<NormalEquations> sums(overlaps.size(), NormalEquations::Zero());
    parallel_for(std::ssize(overlaps), [&](Index k) {
      const Surface& source = *surfaces[overlaps[k].from];
      const Pose& frame = poses[overlaps[k].to];
      const Pose between = frame.inverse() * poses[overlaps[k].from];
      const Index count = std::min(source.fine.points.rows(),
                                   std::max(kOverlapSamples, kJointSamples / std::ssize(overlaps)));
      for (Index i = 0; i < count; ++i) {
        Correspondence pair = correspond(source, i * source.fine.points.rows() / count,
                                         *surfaces[overlaps[k].to], between, reach * voxel);
        pair.point = frame(pair.point);
        pair.normal = frame.turn(pair.normal);
        add_jacobian_row(pair, reach * voxel, voxel, sums[k]);
      }
    });
    step_jointly(overlaps, sums, anchor, freedom, voxel, poses);
  }
}

}  // namespace sdcut::app
