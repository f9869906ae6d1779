// A scan, thinned to an even spacing, with normals.
#pragma once

#include "geometry/neighbours.hpp"
#include "registration/scans/range_image.hpp"

namespace sdcut::app {

/// The voxel that leaves the smaller scan a couple of thousand points; no finer than the points' own spacing.
double choose_voxel(const CloudPair& pair);

/// The same for one scan.
double own_voxel(const Points& scan, bool planar);

struct Samples {
  Points points;   // The mean of each occupied voxel.
  Points normals;  // Towards the sensor; without one, on one side of the surface as far as it is connected.
  std::vector<int> rows;  // A point of the scan within each voxel.
};

struct Surface {
  Surface(const Points& scan, double voxel, bool planar, const std::optional<Point>& sensor = {});

  double voxel;
  Samples fine;    // Half a voxel apart: for ICP and the verdict.
  Samples coarse;  // A voxel apart: for descriptors.
  Neighbours fine_tree;
  std::vector<double> bumps;           // How far each fine point's neighbours are from their plane,
  double roughness = 0;                // and the typical such distance.
  std::vector<double> self_residuals;  // Each fine point's height over its nearest neighbour.
  std::optional<RangeImage> sight;     // If the sensor's place is known.
};

}  // namespace sdcut::app
