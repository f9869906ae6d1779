// A 2-D laser's sweep: beams at even steps from one place. It also tells where there is nothing.
#pragma once

#include <memory>

#include "geometry/neighbours.hpp"
#include "job/job.hpp"
#include "registration/scans/surface.hpp"

namespace sdcut::app {

class Sweep {
 public:
  /// Null unless the points are a sweep. `origin` is the likeliest place for the laser; any other is found
  /// only if the points are in the order of their beams.
  static std::unique_ptr<Sweep> of(const Points& points, const Point& origin);
  Sweep(const Points& points, const Point& sensor, double step);

  enum class Sight { unseen, hit, hidden, empty };
  /// What this sweep saw at a point that another saw from `other_sensor`, and how far the point is from the
  /// surface, in tolerances.
  [[nodiscard]] std::pair<Sight, double> look_at(const Point& point, const Point& other_sensor,
                                                 double other_tolerance) const;

  Point sensor;
  double step;
  double range = 0;  // The typical one.
  Samples
      samples;  // In the order of their bearings. A normal is zero where the surface has no clear direction.
  Vector tolerances, weights;
  std::unique_ptr<Neighbours> tree;

 private:
  void describe_points();

  std::vector<double> bearings_;
  Vector ranges_;
};

/// With a start, it only refines that.
Alignment align_sweeps(const Sweep& source, const Sweep& target, const std::optional<Pose>& start,
                       const RegisterOptions& options, const Job& job);

}  // namespace sdcut::app
