#include "segmentation/pretrained/model.hpp"

#include "pixels/shapes.hpp"
#include "segmentation/marks.hpp"
#include "segmentation/pretrained/closer_look.hpp"
#include "segmentation/pretrained/constraints.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut::app {
namespace {

constexpr float kSurestPrior = 0.9997F;  // Log odds of 8.

cv::Mat1f prior_odds(const Image& prior) {
  constexpr int kSide = networks::SamMasks::kSide;
  cv::Mat1f odds = shrink_prior(prior, {kSide, kSide});
  for (float& value : odds) {
    const float chance = std::clamp(value, 1 - kSurestPrior, kSurestPrior);
    value = std::log(chance / (1 - chance));
  }
  return odds;
}

Clicks all_marks(const Request& request, const Clicks& clicks) {
  Clicks marks = request.with_all_strokes().strokes;
  for (const Clicks* more : {&request.dots, &clicks}) marks.insert(marks.end(), more->begin(), more->end());
  return marks;
}

}  // namespace

void PretrainedModel::prepare(const SegmentOptions& options, const Job& job) const {
  encodings_.view_of(encodings_.whole(), options.weights, job);
}

// It reads the request and not the marks, so that what a dialogue keeps depends on its request alone.
cv::Rect PretrainedModel::guess_box(const Request& request, const Job& job) const {
  const Image& photo = encodings_.photo();
  const Clicks samples = all_marks(request, {});
  Image sides = with_clicks(photo, {}, samples);
  if (on_side(samples, false).empty()) sides = with_border_background(std::move(sides));
  return rough_bounds(photo, canvas_.get(), sides, job) | bounds_of(on_side(samples, true));
}

Turn PretrainedModel::converse(Request request, const SegmentOptions& options, const Job& job) const {
  if (!request.describes()) {
    Steps& steps = request.steps;
    const auto first =
        std::find_if(steps.begin(), steps.end(), [](const Step& step) { return step.click.object; });
    if (first == steps.end()) throw std::invalid_argument("there are no foreground marks");
    std::rotate(steps.begin(), first, first + 1);
  }
  const cv::Size size = encodings_.whole().size();
  const cv::Rect frame =
      request.box && request.prior.empty() ? frame_for(*request.box, size) : encodings_.whole();
  auto view = encodings_.view_of(frame, options.weights, job);
  const std::scoped_lock hold(guard_);
  if (!dialogue_ || !dialogue_->is_about(*view, request)) dialogue_.emplace(std::move(view), request, size);
  return dialogue_->after(
      request, [&](const Request& opening) { return guess_box(opening, job); }, job);
}

Proposal PretrainedModel::sharpened(const Turn& turn, const Request& request, const SegmentOptions& options,
                                    const Job& job) const {
  const cv::Rect bounds = turn.mask.field.bounds() | bounds_of(on_side(all_marks(request, turn.told), true));
  const cv::Rect frame = frame_for(bounds, encodings_.whole().size());
  if (2.0 * frame.area() > turn.mask.field.frame.area() || request.area) return turn.mask;
  try {
    return look_closer(*encodings_.view_of(frame, options.weights, job), turn.mask,
                       {request.with_all_strokes(), encodings_.whole().size(), turn.told});
  } catch (const EncodingStopped&) {
    return turn.mask;
  }
}

Segmentation PretrainedModel::segment(const Image& marks, const SegmentOptions& options,
                                      const Job& job) const {
  const Image& photo = encodings_.photo();
  const cv::Size size = encodings_.whole().size();
  Request request(marks, kForeground, options.clicks, size);
  if (options.box) request.box = box_within(photo, *options.box, size);
  request.prior = prior_odds(options.prior);
  request.area = options.area;
  request.extent = options.extent;

  Clicks clicks = options.clicks;
  Image fixed = with_clicks(photo, marks, clicks);
  Turn turn = converse(request, options, job);
  const cv::Rect allowed = request.box.value_or(encodings_.whole());
  const std::optional<Clicks> ends = sides_of_links(photo, options, fixed, allowed, turn.mask.field);
  if (!ends) return no_mask(Model::pretrained);
  for (const Click& end : *ends) {
    if (support(turn.mask.field, end) >= 0) continue;
    clicks.push_back(end);
    request.steps.push_back({end});
    turn = converse(request, options, job);
  }
  if (!ends->empty()) fixed = with_clicks(photo, fixed, *ends);
  clicks.insert(clicks.end(), ends->begin(), ends->end());
  const Clicks held = all_marks(request, clicks);

  Segmentation found{.model = Model::pretrained};
  for (const auto& [extent, reading] : options.want_alternatives && !options.area && ends->empty()
                                           ? turn.readings
                                           : decltype(turn.readings)()) {
    if (reading.inside == turn.mask.inside) continue;
    const PixelCut cut = cut_pixels(photo, fixed, {{bent(reading.field, held), allowed}}, job, options.solver,
                                    {Observed::no, options.preview});
    found.alternatives.push_back({extent, to_image(view(cut.labels) > 0), reading.confidence()});
  }
  const Proposal mask = sharpened(turn, request, options, job);
  const ObjectEvidence evidence{bent(mask.field, held), allowed};
  const PixelCut cut =
      options.area ? cut_to_area(photo, fixed, evidence, held, options, job)
                   : cut_pixels(photo, fixed, {evidence}, job, options.solver, {.preview = options.preview});

  found.mask = to_image(view(cut.labels) > 0);
  found.summary = cut.summary;
  found.confidence = mask.confidence();
  if (options.area) {
    // What the area forced on the network's mask is not to be trusted.
    const double ratio =
        cv::mean(view(found.mask))[0] / 255 * size.area() / (mask.cells * std::pow(mask.field.cell(), 2) + 1);
    found.confidence *= std::min(ratio, 1 / std::max(ratio, 1e-9));
  }
  if (options.want_scores) found.scores = evidence.field.chances(size);
  return found;
}

std::pair<OddsField, double> PretrainedModel::find_object(const Image& marks, std::uint8_t own,
                                                          const ObjectMarks& object,
                                                          const SegmentOptions& options,
                                                          const Job& job) const {
  const cv::Size size = encodings_.whole().size();
  Request request(marks, own, object.clicks, size);
  if (object.box) request.box = box_within(encodings_.photo(), *object.box, size);
  const Turn turn = converse(request, options, job);
  const Proposal mask = sharpened(turn, request, options, job);
  return {bent(mask.field, all_marks(request, object.clicks)), mask.confidence()};
}

}  // namespace sdcut::app
