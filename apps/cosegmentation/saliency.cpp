#include "cosegmentation/saliency.hpp"

#include "vision/cues.hpp"

namespace sdcut::app {
namespace {

/// The regions along the top, bottom, left and right edges, one column each.
Matrix edge_sets(const Member& member) {
  const Array across = member.places.col(0);
  const Array down = member.places.col(1);
  Matrix sets(across.size(), 4);
  sets << (-down >= across.abs()).cast<double>(), (down >= across.abs()).cast<double>(),
      (-across >= down.abs()).cast<double>(), (across >= down.abs()).cast<double>();
  return member.regions.frame.asDiagonal() * sets;
}

/// Scaled so that a typical high value is 1, since contrast varies so much between photos.
Array relative(const Array& values, const Regions& regions) {
  return values / (2 * regions.areas.dot(values.matrix()) + 1e-9);
}

void add_place_cues(const Member& member, CueList& cues) {
  cues.add(Array(-member.places.col(0).array().square()));
  cues.add(Array(-member.places.col(1).array().square()));
  cues.add(Array(-member.regions.frame));
}

}  // namespace

Matrix saliency_cues(const Member& member) {
  const Regions& regions = member.regions;
  const Index n = regions.count();
  const Matrix edges = edge_sets(member);
  const Array frame = regions.frame;
  const Array open_below =
      (edges.col(0) + edges.col(2) + edges.col(3)).array().min(1);  // Objects often stand on the bottom edge.
  const Array middle = (-member.places.rowwise().squaredNorm().array() / 0.06).exp();
  CueList cues;
  cues.add(Array(Array::Ones(n)));
  add_place_cues(member, cues);

  for (const BorderCost& cost : {color_cost(regions), edge_cost(regions)}) {
    cues.add(Array((relative(geodesic(regions, frame, cost).min(100), regions) + 0.1).log()));
    cues.add(Array((relative(geodesic(regions, open_below, cost).min(100), regions) + 0.1).log()));
  }
  cues.add(color_odds(regions, color_density(regions, middle, 1), color_density(regions, frame, 1)));

  const Array share = regions.areas * static_cast<double>(n);
  Matrix sets(n, 9);
  sets << edges, middle * share, share, member.places.array().colwise() * share,
      member.places.rowwise().squaredNorm().array() * share;
  const Points features = appearance(regions, 0);
  const Matrix sums = kernel_sums(features, features, sets);
  const Eigen::ArrayXXd like_edges =
      sums.leftCols(4).array().rowwise() / (edges.colwise().sum().array() + 1e-9);
  const Array all = sums.col(5).array() + 1e-9;
  cues.add(Array(-(like_edges.rowwise().mean() + 1e-3).log()));
  cues.add(Array(-(like_edges.rowwise().sum() - like_edges.rowwise().maxCoeff() + 1e-3).log()));
  cues.add(Array((sums.col(4).array() / all + 0.01).log()));
  cues.add(Array(-(all / static_cast<double>(n) + 1e-3).log()));
  // A background's look is spread over the image; an object's is gathered in one place.
  const Array off_centre = (sums.col(6).array().square() + sums.col(7).array().square()) / all.square();
  cues.add(Array(-(sums.col(8).array() / all - off_centre).max(0).sqrt()));
  cues.add(Array(-off_centre.sqrt()));
  for (const double sharpness : {2.0, 5.0}) {
    cues.add(Array((diffuse(regions, 1 - frame, frame + 0.01 * middle, sharpness).max(0) + 0.01).log()));
  }
  return cues.matrix();
}

Matrix own_cues(const Member& member, const Vector& log_odds) {
  const Regions& regions = member.regions;
  const Array spread = diffuse(regions, log_odds, Array::Constant(regions.count(), 0.1), 0.5);
  const Array core = (spread >= spread.maxCoeff() - 0.7).cast<double>();
  const Array outside =
      (regions.frame.array() > 0 && log_odds.array() <= std::max(-1.5, log_odds.minCoeff())).cast<double>();
  CueList cues;
  cues.add(second_look(regions, log_odds, core, outside));
  add_place_cues(member, cues);

  // How far each region is from the middle of the object so far, in units of the object's spread.
  const Array mass = probability(2 * log_odds) * regions.areas.array();
  const Points offsets = member.places.rowwise() - mass.matrix().transpose() * member.places / mass.sum();
  const Eigen::RowVector2d variance =
      (mass.matrix().transpose() * offsets.cwiseAbs2() / mass.sum()).array() + 1e-3;
  cues.add(Array(-(offsets.cwiseAbs2() * variance.cwiseInverse().transpose()).array().sqrt().min(4)));
  return cues.matrix();
}

}  // namespace sdcut::app
