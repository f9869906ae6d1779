#include "cues/corrections.hpp"

namespace sdcut::app {
namespace {

constexpr double kRegionWidth = 0.02;  // In extents.
constexpr double kDeepest = 0.5;
constexpr double kShortPath = 0.3, kLongPath = 30;
constexpr double kFaint = 0.01;
constexpr double kFarthestDoubt = -2.5;  // Log odds of sharing the error, below which a region is left alone.

}  // namespace

Array depths(const Scene& scene, const Vector& x) {
  return (geodesic(scene, x, scene.spans) + geodesic(scene, -x, scene.spans)).min(kDeepest);
}

Floats correction_cues(const Scene& scene, const Belief& belief, const RegionClick& click) {
  const Index n = scene.count();
  const Array here = Vector::Unit(n, click.region);
  const Array wanted = click.side * belief.odds;
  const Array wrong = where(belief.x.array() != click.side);
  const Array against =
      where(belief.sides.array() == -click.side || wanted == wanted.minCoeff()) * (1 - here);
  const Array depth = depths(scene, belief.x);
  const Array distance = (scene.centres.rowwise() - scene.centres.row(click.region)).rowwise().norm();
  const Array walls = kLongPath * scene.steps(wrong);  // An error does not reach across the mask's outline.
  CueList cues(n);
  const auto add_with_own = [&](CueList& list, const Array& cue) {
    list.add(cue);
    list.add_constant(cue[click.region]);
  };
  cues.add_each({
      [&](CueList& own) {
        for (const Array& costs : {Array(scene.color_costs + walls), Array(scene.edge_costs + walls)}) {
          const Array to_click = geodesic(scene, here, costs).min(kLongPath);
          own.add(log_above(to_click, kShortPath));
          add_with_own(own, log_ratio(geodesic(scene, against, costs).min(kLongPath), to_click, kShortPath));
        }
        own.add(log_above(geodesic(scene, here, scene.spans + walls).min(1), kRegionWidth));
      },
      [&](CueList& own) {
        own.add_constant(click.side);
        add_with_own(own, wanted);
        own.add((wanted - wanted[click.region]).abs());
        own.add(barrier(scene, here, -wanted + 2 * kCertain * (1 - wrong)).min(kCertain));
        add_with_own(own, log_above(depth, kRegionWidth));
        own.add(log_above(distance, kRegionWidth));
        own.add((distance / (depth[click.region] + kRegionWidth)).min(5));
        own.add(log_ratio(depth, Array::Constant(n, depth[click.region]), kRegionWidth).max(0));
        own.add(log_above((scene.looks.rowwise() - scene.looks.row(click.region)).rowwise().norm(), 0.3));
        own.add(scene.hierarchy.joined_at(here));
        add_with_own(own, scene.hierarchy.joined_at(against));
        own.add_constant(std::log(scene.areas.dot(where(belief.x.array() > 0).matrix()) + kFaint));
        own.add(scene.frame.array());
      },
      [&](CueList& own) {
        for (const Reach reach : {Reach::near, Reach::far}) {
          const Array spread = scene.smooth(reach, here).max(0);
          own.add(log_above(spread / (spread[click.region] + 1e-12), kFaint));
          own.add(log_ratio(spread, scene.smooth(reach, against).max(0), 1e-4));
        }
        const Array around =
            wrong * (-(distance / (depth[click.region] + kRegionWidth / 2)).square() * 2).exp();
        add_with_own(own, color_odds(scene, color_density(scene, around, 1),
                                     color_density(scene, wrong * probability(-wanted), 1)));
        own.add(scene.hierarchy.mean(Hierarchy::kParts, around));
        own.add(scene.smooth(Reach::near, 1 - wrong));
      },
  });
  return cues.matrix();
}

void apply_correction(const Scene& scene, const RegionClick& click, const Vector& shared, Belief& belief) {
  const Array open = where(belief.x.array() != click.side && belief.sides.array() == 0);
  // A region can share the error only as surely as those on the way to it, give or take a little.
  const Array reached = -barrier(scene, Vector::Unit(scene.count(), click.region),
                                 (open > 0).select(-shared.array(), kCertain));
  for (Index i = 0; i < open.size(); ++i) {
    if (open[i] == 0 || reached[i] < kFarthestDoubt) continue;
    belief.odds[i] =
        click.side * std::max(click.side * belief.odds[i], std::min(shared[i], reached[i] + 0.5));
  }
  belief.sides[click.region] = click.side;
  belief.odds[click.region] = click.side * kCertain;
}

}  // namespace sdcut::app
