#include "vision/strokes.hpp"

#include "geometry/neighbours.hpp"
#include "vision/stroke_weights.hpp"

namespace sdcut::app {
namespace {

constexpr Index kPlaceCues = 7;  // The first cues, which know only where the strokes are.

/// The straight distance to the nearest source, and which that is.
std::pair<Array, std::vector<Index>> nearest_source(const Regions& regions, const Array& sources) {
  std::vector<Index> rows;
  for (Index i = 0; i < sources.size(); ++i) {
    if (sources[i] > 0) rows.push_back(i);
  }
  const Points places = regions.centres(rows, Eigen::all);
  const Neighbours tree(places);
  std::pair<Array, std::vector<Index>> nearest(regions.count(), regions.count());
  for (Index i = 0; i < regions.count(); ++i) {
    const auto [index, square] = tree.closest(&regions.centres(i, 0));
    nearest.first[i] = std::sqrt(square);
    nearest.second[i] = rows[index];
  }
  return nearest;
}

/// People put background strokes around the object, so their distance from the foreground strokes tells its
/// size, and more so in their own direction.
Matrix place_cues(const Regions& regions, const Array& object, const Array& background) {
  const auto [from_object, origins] = nearest_source(regions, object);
  const Array from_background = nearest_source(regions, background).first;
  const Points directions =
      (regions.centres - regions.centres(origins, Eigen::all)).array().colwise() / (from_object + 0.01);
  Matrix votes(regions.count(), 2);
  votes << background / (from_object + 0.02), background * from_object / (from_object + 0.02);
  const double reach = votes.col(1).sum() / votes.col(0).sum();
  const Matrix sums = kernel_sums(1.5 * directions, 1.5 * directions, votes / votes.col(0).sum());
  const Array own_reach = (sums.col(1).array() + 0.01 * reach) / (sums.col(0).array() + 0.01);
  const Eigen::Array2d size(regions.labels.cols / regions.extent(), regions.labels.rows / regions.extent());
  const Array to_edge = regions.centres.array()
                            .min((-regions.centres.array()).rowwise() + size.transpose())
                            .rowwise()
                            .minCoeff();

  // A long stroke runs along its object, which therefore reaches further that way than across.
  const Points spread =
      regions.centres.rowwise() - object.matrix().transpose() * regions.centres / object.sum();
  const Eigen::Matrix2d moments = spread.transpose() * object.matrix().asDiagonal() * spread / object.sum() +
                                  1e-4 * Eigen::Matrix2d::Identity();
  const Array along = (directions * moments).cwiseProduct(directions).rowwise().sum() / moments.trace() -
                      directions.rowwise().squaredNorm() / 2;

  Matrix cues(regions.count(), kPlaceCues);
  cues << log_ratio(from_background, from_object, 0.03), -(from_object / (reach + 0.01)).min(2.5),
      -(from_object / (own_reach + 0.01)).min(2.5), (to_edge + 0.01).min(0.2).log(), -from_object.min(0.6),
      along, -(from_object + 0.02).log();
  return cues;
}

}  // namespace

Matrix stroke_cues(const Regions& regions, const Vector& sides) {
  const Array object = (sides.array() > 0).cast<double>();
  const Array background = (sides.array() < 0).cast<double>();
  CueList cues;
  cues.add(place_cues(regions, object, background));
  cues.add(Array(Array::Ones(regions.count())));

  // The image's edge is probably background, except where the strokes say that it is closer to the object.
  const Array to_object = geodesic(regions, object, color_cost(regions));
  const Array to_background = geodesic(regions, background, color_cost(regions));
  const Array frame = regions.frame.array() * (to_object > 0.6 * to_background).cast<double>();
  const Array outside = background.max(frame);
  cues.add(log_ratio(to_background, to_object, 0.5));
  cues.add(log_ratio(geodesic(regions, outside, color_cost(regions)), to_object, 0.5));
  const Array edges_to_object = geodesic(regions, object, edge_cost(regions));
  cues.add(log_ratio(geodesic(regions, background, edge_cost(regions)), edges_to_object, 0.3));
  cues.add(log_ratio(geodesic(regions, outside, edge_cost(regions)), edges_to_object, 0.3));

  const Array object_colors = color_density(regions, object, 2);
  const Array colors = color_odds(regions, object_colors, color_density(regions, background, 2));
  const Array outer_colors = color_odds(regions, object_colors, color_density(regions, outside, 2));
  cues.add(colors);
  cues.add(outer_colors);

  Matrix sets(regions.count(), 3);
  sets << object / object.sum(), background / background.sum(), outside / outside.sum();
  const Points features = appearance(regions, 2);
  const Array sums = kernel_sums(features, features, sets).reshaped().array();
  for (Index k = 0; k < 3; ++k)
    cues.add(Array((sums.segment(k * regions.count(), regions.count()) + 1e-4).log()));

  const Array likely = probability((colors + outer_colors) / 2);
  const BorderCost change = [&](const Border& border) {
    return std::abs(likely[border.a] - likely[border.b]) + 0.005;
  };
  cues.add(log_ratio(geodesic(regions, outside, change), geodesic(regions, object, change), 0.1));
  const Array walker = diffuse(regions, object, 100 * (object + background) + 0.02 * frame, 3).max(0).min(1);
  cues.add(log_ratio(walker, 1 - walker, 0.02));
  return cues.matrix();
}

Matrix later_stroke_cues(const Regions& regions, const Vector& sides, const Matrix& first,
                         const Vector& log_odds) {
  CueList cues;
  const Array background =
      (sides.array() < 0 || (regions.frame.array() > 0 && log_odds.array() < -2)).cast<double>();
  cues.add(second_look(regions, log_odds, (sides.array() > 0).cast<double>(), background));
  cues.add(Matrix(first.leftCols(kPlaceCues)));
  return cues.matrix();
}

Vector obey(const Vector& log_odds, const Vector& sides) {
  return (sides.array() == 0).select(log_odds, 8 * sides);
}

Vector stroke_odds(const Regions& regions, const Vector& sides) {
  const Matrix first = stroke_cues(regions, sides);
  Vector odds = obey(combine(first, kFirstStrokeWeights), sides);
  for (const auto& weights : kLaterStrokeWeights)
    odds = obey(combine(later_stroke_cues(regions, sides, first, odds), weights), sides);
  return odds;
}

}  // namespace sdcut::app
