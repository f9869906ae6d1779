#include "cues/evidence.hpp"

namespace sdcut::app {
namespace {

constexpr double kHardlyInside = 0.1;  // A region with less of its area in the box is background.
constexpr double kWhollyInside = 0.9;
constexpr double kMiddleWidth = 0.35;  // Squared, in half widths of the box.
constexpr double kMarginWidth = 0.1;   // In extents: of the surroundings that count most.
constexpr double kBoxEdge = 0.01, kBoxFloor = 1e-3;
constexpr Index kLastingBoxCues = 12;

}  // namespace

Evidence box_evidence(const Scene& scene, const cv::Rect& box, const Vector& sides) {
  cv::Mat1f window(scene.labels.size(), 0.0F);
  window(box) = 1;
  const Array inside = scene.average(window);
  const Array half = Eigen::Array2d(box.width, box.height) / 2 / scene.extent();
  const Array across = (scene.centres.col(0).array() - (box.x - 0.5) / scene.extent()) / half[0] - 1;
  const Array down = (scene.centres.col(1).array() - (box.y - 0.5) / scene.extent()) / half[1] - 1;
  const Array depth = ((1 - across.abs()) * half[0]).min((1 - down.abs()) * half[1]);
  // Where the box meets the image's edge, that edge is all there is of the outside, and it may be the object.
  const Array outside = where(inside < kWhollyInside || depth == depth.minCoeff());
  const Array outer = outside.max(scene.frame.array());
  const Array beyond = (1 - inside) + 0.02 * outer;
  const Array middle = inside * (-(across.square() + down.square()) / kMiddleWidth).exp() + 1e-9;
  const Array margin = beyond * (depth.min(0) / kMarginWidth).exp() + 1e-9;
  const auto relative = [&](const Array& lengths) {
    return log_above(lengths / ((lengths * middle).sum() / middle.sum() + 0.1), 0.05);
  };

  CueList cues(scene.count());
  cues.add_each({
      [&](CueList& own) {
        own.add(across.abs().max(down.abs()).min(1.2));
        own.add((across * down).abs().min(1));
        own.add(down.max(-1).min(1));
        own.add(across.abs().min(1));
        own.add(log_above(depth.max(0), kBoxEdge));
        own.add_constant(scene.areas.dot(inside.matrix()));
        own.add(scene.hierarchy.joined_at(where(inside < kHardlyInside)));
        own.add(relative(geodesic(scene, outer, scene.color_costs)));
        own.add(relative(geodesic(scene, outer, scene.edge_costs)));
      },
      [&](CueList& own) {
        const Array within = color_density(scene, inside + middle, 1);
        own.add(color_odds(scene, within, color_density(scene, beyond, 1)));
        own.add(color_odds(scene, color_density(scene, middle, 1), color_density(scene, margin, 1)));
        for (const Reach reach : {Reach::far, Reach::near}) {
          Matrix sets(scene.count(), 3);
          sets << middle / middle.sum(), margin / margin.sum(), inside / (inside.sum() + 1e-9);
          const Eigen::ArrayXXd sums = scene.look_alikes(reach, sets);
          own.add(log_ratio(sums.col(0), sums.col(1), kBoxFloor / 10));
          own.add(log_ratio(sums.col(2), sums.col(1), kBoxFloor / 10));
          own.add(log_above(sums.col(1), kBoxFloor / 10));
        }
      },
      [&](CueList& own) {
        for (const int level : {Hierarchy::kParts, Hierarchy::kThings, Hierarchy::kAreas}) {
          own.add(log_above(scene.hierarchy.mean(level, beyond), 0.02));
          own.add(scene.hierarchy.mean(level, middle));
        }
        for (const Reach reach : {Reach::near, Reach::far})
          own.add(log_above(scene.smooth(reach, beyond).max(0), 0.01));
        own.add(scene.hierarchy.joined_at(outer));
        own.add(scene.smooth(Reach::near, scene.textures.rowwise().mean()) - scene.textures.mean());
      },
  });
  const bool any_inside = inside.maxCoeff() >= kHardlyInside;
  return {cues.matrix(), kLastingBoxCues,
          (sides.array() == 0).select(-where(inside < (any_inside ? kHardlyInside : 1e-9)), sides.array())};
}

}  // namespace sdcut::app
