#include "cosegmentation/fast/saliency.hpp"

namespace sdcut::app {
namespace {

constexpr double kCentreWidth = 0.06;  // Squared, as a share of the photo.
constexpr double kLongestWay = 100;
// Floors under logarithms.
constexpr double kShortWay = 0.1, kRareLook = 1e-3, kSmallShare = 0.01;
constexpr double kLeastVariance = 1e-3, kMostSpreads = 4;
constexpr double kFaintOutline = 10;
constexpr Index kLastingSaliencyCues = 9;

/// The regions along the top, bottom, left and right edges, one column each.
Matrix edge_sets(const Member& member) {
  const Array across = member.places.col(0);
  const Array down = member.places.col(1);
  Matrix sets(across.size(), 4);
  sets << where(-down >= across.abs()), where(down >= across.abs()), where(-across >= down.abs()),
      where(across >= down.abs());
  return member.regions.frame.asDiagonal() * sets;
}

/// Backgrounds tend to be plain, or of one even texture; objects have sharp edges and change from part to
/// part.
void add_busyness(const Scene& scene, CueList& cues) {
  Array sharpness = Array::Zero(scene.count());
  Array lengths = Array::Constant(scene.count(), 1e-9);
  for (const Border& border : scene.borders) {
    for (const int i : {border.a, border.b}) {
      sharpness[i] += border.length * std::min(border.difference / scene.typical_difference, kMostSpreads);
      lengths[i] += border.length;
    }
  }
  for (const Array& busy :
       {Array(sharpness / lengths), Array(scene.textures.rowwise().mean().array() - scene.textures.mean())}) {
    cues.add(scene.smooth(Reach::near, busy));
    cues.add(scene.hierarchy.mean(Hierarchy::kThings, busy));
  }
}

void add_spread_cues(const Member& member, const Matrix& edges, CueList& cues) {
  const Scene& scene = member.regions;
  Matrix sets(scene.count(), 9);
  sets << edges, centrality(member) * scene.share, scene.share, member.places.array().colwise() * scene.share,
      member.places.rowwise().squaredNorm().array() * scene.share;
  const Eigen::ArrayXXd sums = kernel_sums(kernel_matrix(scene.looks, scene.patch_looks),
                                           scene.hierarchy.sums(Hierarchy::kPatches, sets));
  const Eigen::ArrayXXd like_edges = sums.leftCols(4).rowwise() / (edges.colwise().sum().array() + 1e-9);
  const Array all = sums.col(5) + 1e-9;
  cues.add(log_above(like_edges.rowwise().mean(), kRareLook));
  cues.add(log_above((like_edges.rowwise().sum() - like_edges.rowwise().maxCoeff()).max(0), kRareLook));
  cues.add(log_above(sums.col(4) / all, kSmallShare));
  cues.add(log_above(all / static_cast<double>(scene.count()), kRareLook));
  // A background's look is spread over the image; an object's is gathered in one place.
  const Array off_centre = (sums.col(6).square() + sums.col(7).square()) / all.square();
  cues.add((sums.col(8) / all - off_centre).max(0).sqrt());
  cues.add(off_centre.sqrt());
}

/// How the photo's edge compares with its middle. They are alike if the object fills the frame.
void add_frame_cues(const Member& member, CueList& cues) {
  const Scene& scene = member.regions;
  const Array middle = centrality(member) / centrality(member).sum();
  const Array frame = scene.frame / scene.frame.sum();
  Array outlines = Array::Zero(scene.count());
  for (const Border& border : scene.borders) {
    for (const int i : {border.a, border.b}) outlines[i] += border.length * border.difference;
  }
  cues.add_constant((color_density(scene, middle, 1) * color_density(scene, frame, 1)).sqrt().sum());
  cues.add_constant(((middle - frame) * scene.textures.rowwise().mean().array()).sum());
  cues.add_constant(((middle - frame) * log_above(outlines, kFaintOutline)).sum());
  cues.add_constant(
      std::log((geodesic(scene, frame, scene.color_costs).min(kLongestWay) * middle).sum() + kShortWay));
}

}  // namespace

Array centrality(const Member& member) {
  return (-member.places.rowwise().squaredNorm().array() / kCentreWidth).exp();
}

Evidence saliency_evidence(const Member& member) {
  const Scene& scene = member.regions;
  const Matrix edges = edge_sets(member);
  const Array frame = scene.frame;
  const Array open_below =
      (edges.col(0) + edges.col(2) + edges.col(3)).array().min(1);  // Objects often stand on the bottom edge.
  CueList cues(scene.count());
  cues.add(member.places.array().square());
  cues.add(frame);
  add_busyness(scene, cues);
  for (const Array* costs : {&scene.color_costs, &scene.edge_costs}) {
    for (const Array* sources : {&frame, &open_below}) {
      const Array lengths = geodesic(scene, *sources, *costs).min(kLongestWay);
      // Contrast varies so much between photos that only the relative length counts.
      cues.add(log_above(lengths / (2 * scene.areas.dot(lengths.matrix()) + 1e-9), kShortWay));
    }
  }
  cues.add(color_odds(scene, color_density(scene, centrality(member), 1), color_density(scene, frame, 1)));
  add_spread_cues(member, edges, cues);
  for (const Reach reach : {Reach::near, Reach::far})
    cues.add(log_above(scene.smooth(reach, frame).max(0), kSmallShare));
  for (const int level : {Hierarchy::kThings, Hierarchy::kAreas})
    cues.add(log_above(scene.hierarchy.mean(level, frame), kSmallShare));
  // An example is first seen without its marks, to learn what they change.
  return {cues.matrix(), kLastingSaliencyCues, (member.shows_object() ? 0 : 1) * member.sides};
}

Floats own_cues(const Member& member, const Evidence& saliency, const Vector& log_odds) {
  const Scene& scene = member.regions;
  CueList cues(scene.count());
  cues.append(later_cues(scene, saliency, log_odds));
  // How far each region is from the middle of the object so far, in units of the object's spread.
  const Array mass = probability(2 * log_odds) * scene.areas.array();
  const Points offsets =
      member.places.rowwise() - Eigen::RowVectorXd(detail::cross<double>(mass, member.places)) / mass.sum();
  const Eigen::RowVector2d variance =
      (detail::cross<double>(mass, offsets.cwiseAbs2()) / mass.sum()).array() + kLeastVariance;
  cues.add(detail::times<double>(offsets.cwiseAbs2(), variance.cwiseInverse().transpose())
               .array()
               .sqrt()
               .min(kMostSpreads));
  add_frame_cues(member, cues);
  return cues.matrix();
}

}  // namespace sdcut::app
