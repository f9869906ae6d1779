#include "segmentation/objects.hpp"

#include <fmt/format.h>

#include "pixels/shapes.hpp"
#include "segmentation/marks.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kMostObjects = 64;
constexpr double kFastOdds = 6;  // What the fast model's mask counts for.
constexpr double kMostWeight = 30;

/// The marks, with every object's own clicks. A click off one object says nothing of the others.
Image checked_marks(const Image& photo, Image marks, const std::vector<ObjectMarks>& objects,
                    const SegmentOptions& options) {
  if (objects.empty() || objects.size() > kMostObjects)
    throw std::invalid_argument(fmt::format("there must be from 1 to {} objects", kMostObjects));
  if (options.area || options.box || options.border_background || !options.prior.pixels.empty() ||
      !options.must_link.empty() || !options.cannot_link.empty() || !options.clicks.empty() ||
      options.model == Model::paper || options.solver.method == Method::spectral) {
    throw std::invalid_argument(
        "several objects take no area, links, prior or background border, and neither the paper's model nor "
        "the spectral method");
  }
  if (marks.pixels.empty()) marks = blank_image(photo.width, photo.height, 1);
  for (int k = 0; k < std::ssize(objects); ++k) {
    for (const Click& click : objects[k].clicks) check_inside(photo, click.x, click.y, "click");
    for (const bool object : {true, false})
      marks = with_clicks(photo, std::move(marks), on_side(objects[k].clicks, object), k + 1, kUnmarked);
    const cv::Rect marked = cv::boundingRect(cv::Mat1b(view(marks) == k + 1));
    if (!objects[k].box && marked.empty())
      throw std::invalid_argument(fmt::format("object {} has no box, click or mark", k + 1));
    if (objects[k].box &&
        (marked & box_within(photo, *objects[k].box, {photo.width, photo.height})).area() < marked.area())
      throw std::invalid_argument(fmt::format("a mark of object {} lies outside its box", k + 1));
  }
  return marks;
}

OddsField by_fast_model(const Image& photo, const Canvas& canvas, const Image& marks, int own,
                        const ObjectMarks& object, const Job& job) {
  Image sides = blank_image(photo.width, photo.height, 1);
  view(sides).setTo(kBackground, view(marks));
  view(sides).setTo(kForeground, view(marks) == own);
  sides = with_clicks(photo, std::move(sides), object.clicks);
  SegmentOptions options;
  options.box = object.box;
  const Image mask =
      segment_fast(photo, canvas, object.box ? sides : with_border_background(sides), options, job).mask;
  const cv::Size grid(std::max(2, canvas.size().width), std::max(2, canvas.size().height));
  return {kFastOdds * (2 * shrink_prior(mask, grid) - 1), {0, 0, photo.width, photo.height}};
}

}  // namespace

Objects find_objects(const Image& photo, const LazyCanvas& canvas, const PretrainedModel& pretrained,
                     const Image& marks, const std::vector<ObjectMarks>& objects,
                     const SegmentOptions& options, const Job& job) {
  const Image all = checked_marks(photo, marks, objects, options);
  Objects found{.model = options.model};
  std::vector<ObjectEvidence> evidence;
  std::vector<double> areas;
  for (int k = 0; k < std::ssize(objects); ++k) {
    const auto own = static_cast<std::uint8_t>(k + 1);
    std::pair<OddsField, double> proposal{{}, NAN};
    try {
      if (found.model == Model::pretrained)
        proposal = pretrained.find_object(all, own, objects[k], options, job);
    } catch (const EncodingStopped&) {
      found.model = Model::fast;
    }
    if (found.model == Model::fast)
      proposal.first = by_fast_model(photo, canvas.get(), all, own, objects[k], job);
    const Box box = objects[k].box.value_or(Box{0, 0, photo.width, photo.height});
    evidence.push_back({proposal.first, box_within(photo, box, {photo.width, photo.height}), own});
    for (const Click& click : on_side(objects[k].clicks, false))
      evidence.back().barred.push_back(pixel_of(click));
    areas.push_back((cv::countNonZero(proposal.first.odds > 0) + 1) * std::pow(proposal.first.cell(), 2));
    found.confidences.push_back(proposal.second);
  }
  // A pixel is more of a small object than of a large one. So a cup keeps what the hand around it also
  // claims.
  for (std::size_t k = 0; k < objects.size(); ++k)
    evidence[k].weight =
        std::min(std::sqrt(*std::max_element(areas.begin(), areas.end()) / areas[k]), kMostWeight);
  PixelCut cut = cut_pixels(photo, all, evidence, job, options.solver, {.preview = options.preview});
  found.labels = std::move(cut.labels);
  found.summary = cut.summary;
  job.mark_if_stopped(found.summary);
  return found;
}

}  // namespace sdcut::app
