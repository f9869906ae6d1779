#include "segmentation/models.hpp"
#include "vision/labeling.hpp"
#include "vision/strokes.hpp"

namespace sdcut::app {
namespace {

constexpr double kSuperpixels = 1900;
constexpr double kSmoothness = 1.2;
// In log odds. It offsets the boundary term, which favours a small object.
constexpr double kObjectBonus = 0.25;

/// Drops the pieces of the object that hold no foreground mark.
Vector keep_marked_pieces(const Regions& regions, const Vector& x, const Vector& sides) {
  const BorderCost leaving = [&](const Border& border) { return x[border.a] > 0 && x[border.b] > 0 ? 0 : 1; };
  return 2 * (geodesic(regions, sides, leaving) == 0).cast<double>() - 1;
}

}  // namespace

Regions standard_regions(WorkingImage image, const cv::Mat1i& anchors) {
  cv::Mat1i labels = quick_superpixels(
      image.lab, std::max(2, cvRound(std::sqrt(static_cast<double>(anchors.total()) / kSuperpixels))));
  split_at_anchors(labels, anchors);
  return {std::move(image), labels};
}

RegionAnswer standard_model(const Regions& regions, const Vector& sides, const std::vector<Entry>& links,
                            const SegmentOptions& options, const Job& job) {
  const auto solve_from = [&](const Vector& seeds) {
    const Vector odds = stroke_odds(regions, seeds).array() + kObjectBonus;
    Labeling labeling;
    labeling.add_image(regions, odds, sides, kSmoothness);
    labeling.links = links;
    if (options.area) {
      // A range narrower than a superpixel is widened here, and met when the pixels are chosen.
      const double spare =
          std::max(0.0, regions.areas.maxCoeff() - (options.area->second - options.area->first)) / 2;
      labeling.area = {regions.areas, options.area->first - spare, options.area->second + spare};
    }
    return RegionAnswer{solve_labeling(labeling, job, options.solver), probability(odds)};
  };

  Vector seeds = sides;
  RegionAnswer answer = solve_from(seeds);
  if (answer.result.x.size() == 0) return answer;
  // Once the program has chosen the side of each linked point, the point is as good as a click.
  for (const Entry& link : links) {
    for (const int region : {link.row, link.column}) seeds[region] = answer.result.x[region];
  }
  if (seeds != sides && !job.hurried()) answer = solve_from(seeds);
  if (!options.area && answer.result.x.size() > 0) {
    for (const Entry& link : links) {
      for (const int region : {link.row, link.column}) seeds[region] = answer.result.x[region];
    }
    answer.result.x = keep_marked_pieces(regions, answer.result.x, seeds);
  }
  return answer;
}

}  // namespace sdcut::app
