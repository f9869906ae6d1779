#include <opencv2/imgproc.hpp>

#include "cues/evidence.hpp"

namespace sdcut::app {
namespace {

constexpr std::array kBlurs = {0.02, 0.05, 0.12};  // In extents.
constexpr double kPriorFloor = 0.03;
constexpr Index kLastingPriorCues = 7;

}  // namespace

Evidence prior_evidence(const Scene& scene, const cv::Mat1f& prior, const Vector& sides) {
  const auto as_odds = [](const Array& chance) {
    return log_ratio(chance.max(0), (1 - chance).max(0), kPriorFloor);
  };
  const Array own = scene.average(prior);
  CueList cues(scene.count());
  cues.add(as_odds(own));
  cv::Mat1f blurred;
  for (const double blur : kBlurs) {
    const int side = 2 * cvRound(blur * scene.extent() / 2) + 1;
    cv::blur(prior, blurred, {side, side});
    cv::blur(blurred, blurred, {side, side});
    cues.add(as_odds(scene.average(blurred)));
  }
  // A good prior has its outline on the photo's edges, which are the regions' borders.
  const Array steps = scene.steps(own);
  const double outline = steps.sum() + 1;
  cues.add_constant((steps * scene.differences.min(4)).sum() / outline);
  cues.add_constant(steps.square().sum() / outline);
  cues.add_constant(std::log((own * (1 - own)).sum() / outline + 0.01));
  add_second_look(scene, obey(as_odds(own), sides), sides, cues);
  return {cues.matrix(), kLastingPriorCues, sides};
}

}  // namespace sdcut::app
