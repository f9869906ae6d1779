// What a sensor saw in each direction, and so where there is nothing.
#pragma once

#include <unordered_map>

#include "registration/common/pose.hpp"

namespace sdcut::app {

class RangeImage {
 public:
  /// A cell spans about `spacing` at the points' typical range.
  RangeImage(const Points& points, const Point& sensor, double spacing);

  /// How far the point lies in front of all that was seen in its direction and beside it. It is negative
  /// behind that, and where nothing was seen.
  [[nodiscard]] double clearance(const Point& point) const;

  Point sensor;

 private:
  double cells_per_radian_;
  std::unordered_map<std::int64_t, double> ranges_;
};

/// The share of the points that others hide from this place, which is small in a range scan from there. It is
/// 1 unless they lie around that place, or in a wide cone along z as a depth camera has them.
double share_hidden_from(const Points& points, const Point& sensor);

/// The direction along which a surface with these normals is a single sheet, as in a scan from far off;
/// nothing if there is none. It is on the side that most normals are on.
std::optional<Point> sheet_direction(const Points& points, const Points& normals, double spacing);

}  // namespace sdcut::app
