// Evidence about which regions are the object. A cue is a number for each region, higher for the object; a
// weighted sum of cues is the log odds that the programs' linear terms are made of.
#pragma once

#include <functional>
#include <span>

#include "vision/regions.hpp"

namespace sdcut::app {

using Array = Eigen::ArrayXd;
using BorderCost = std::function<double(const Border&)>;

/// Gathers cues as the columns of a matrix.
class CueList {
 public:
  void add(const Array& cue) { cues_.push_back(cue); }
  void add(const Matrix& cues);
  [[nodiscard]] Matrix matrix() const;

 private:
  std::vector<Array> cues_;
};

/// The log odds from cues and their weights, within +-8.
Vector combine(const Matrix& cues, std::span<const double> weights);
Array probability(const Vector& log_odds);

/// log((a + floor) / (b + floor)).
Array log_ratio(const Array& a, const Array& b, double floor);

/// The cheapest path to each region from any region where `sources` is positive.
Array geodesic(const Regions& regions, const Array& sources, const BorderCost& cost);

/// The cost of crossing a border, in units of the image's typical contrast: what is left of its colour
/// difference above the noise, or the square of its sharpness.
BorderCost color_cost(const Regions& regions);
BorderCost edge_cost(const Regions& regions);

/// How strongly a border ties its two regions: its length, less where the colour changes.
double affinity(const Regions& regions, const Border& border, double sharpness = 1);

/// Spreads values along strong ties: minimises the sum of holds * (result - values)^2 and of the affinities
/// times the squared differences across the borders.
Array diffuse(const Regions& regions, const Array& values, const Array& holds, double sharpness);

/// The smoothed share of each colour bin among the weighted regions.
Array color_density(const Regions& regions, const Array& weights, int smoothing);
/// For each region, the mean over its pixels of the log ratio of two such densities.
Array color_odds(const Regions& regions, const Array& object, const Array& background);

/// Colour, texture and place, scaled so that a distance of 1 is a clear difference.
Points appearance(const Regions& regions, double place_weight);

/// For each query, the sum of the references' weights (one column for each set) under a heavy-tailed kernel.
Matrix kernel_sums(const Points& queries, const Points& references, const Matrix& weights);

/// Cues that re-estimate the object from earlier log odds: its colours, its look nearby, its outline, and how
/// well each region is joined to the surest part of either side.
Matrix second_look(const Regions& regions, const Vector& log_odds, const Array& object_seeds,
                   const Array& background_seeds);

}  // namespace sdcut::app
