#include "registration/assembly/joint.hpp"

#include "job/job.hpp"

namespace sdcut::app {
namespace {

constexpr Index kOverlapSamples = 400;
constexpr double kLeastFacingShare = 0.05;
constexpr Index kJointSamples = 40'000;  // Over all overlaps, unless that leaves each too few.
constexpr std::array kJointReaches = {1.5, 1.0, 0.7, 0.5, 0.4, 0.4};  // In voxels.

}  // namespace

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
    auto& [a, b, contact] = overlaps[k];
    contact = measure_contact(*surfaces[a], *surfaces[b], poses[b].inverse() * poses[a], freedom,
                              kOverlapSamples, leeway);
  });
  std::erase_if(overlaps, [](const Overlap& own) { return own.contact.facing < kLeastFacingShare; });
  return overlaps;
}

void refine_jointly(const Surfaces& surfaces, const std::vector<Overlap>& overlaps, int anchor,
                    const DegreesOfFreedom& freedom, std::vector<Pose>& poses) {
  const double voxel = surfaces[anchor]->voxel;
  std::vector<Index> free;
  for (int scan = 0; scan < std::ssize(poses); ++scan) {
    for (const Index axis : scan == anchor ? std::vector<Index>() : freedom.axes())
      free.push_back(Index{7} * scan + axis);
  }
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
    // A height grows with the twist of its source, and falls equally with that of its target.
    Matrix system = Matrix::Zero(7 * std::ssize(poses), 7 * std::ssize(poses));
    Vector slopes = Vector::Zero(system.rows());
    for (std::size_t k = 0; k < overlaps.size(); ++k) {
      for (const auto& [a, sign] : {std::pair(overlaps[k].from, 1), std::pair(overlaps[k].to, -1)}) {
        for (Index i = 0; i < 7; ++i) {
          slopes[Index{7} * a + i] += sign * sums[k](i, 7);
          for (const int b : {overlaps[k].from, overlaps[k].to})
            for (Index j = 0; j < 7; ++j)
              system(Index{7} * a + i, Index{7} * b + j) += (a == b ? 1 : -1) * sums[k](i, j);
        }
      }
    }
    const Vector twists = damped_step(system, slopes, free);
    for (Index scan = 0; scan < std::ssize(poses); ++scan)
      poses[scan] = twisted(poses[scan], twists.segment<7>(7 * scan), voxel);
  }
}

}  // namespace sdcut::app
