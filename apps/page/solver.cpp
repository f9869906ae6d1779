#include "page/solver.hpp"

#include <fmt/format.h>

#include "job/job.hpp"
#include "photo_cli/model_flags.hpp"
#include "pixels/shapes.hpp"

namespace sdcut::app {

struct PhotoSolver::Part {
  Runs runs{};  // Empty if there is no mask.
  std::string message{};
  std::optional<Summary> summary{};
  Json report = Json::object();
  std::vector<Pixel> anchors{};
  std::vector<std::string> flags{};
  bool has_marks = false, has_prior = false;
};

namespace {

constexpr double kPreviewSide = 1400;
constexpr std::size_t kMostParts = 600;
// In seeding the regions from a suggestion. These are shares of the photo's longest side.
constexpr double kSeedSpacing = 0.04, kSeedMargin = 0.015, kCorrectionReach = 0.2;

/// Marks a grid of pixels as the suggestion has them, but not near its borders, nor near a stroke that
/// contradicts it there.
void seed_regions(Image& marks, const Image& suggested) {
  const double side = std::max(marks.width, marks.height);
  const cv::Rect whole({}, size_of(marks));
  cv::Mat1b drawn = view(marks);
  const cv::Mat1b labels = view(suggested);
  cv::Mat1b contradicted(drawn.size(), 0);
  labels.copyTo(contradicted, (drawn != 0) & (drawn != labels));
  const auto around = [&](cv::Point centre, double share) {
    const cv::Point reach(cvCeil(share * side), cvCeil(share * side));
    return cv::Rect(centre - reach, centre + reach) & whole;
  };
  const int step = cvCeil(kSeedSpacing * side);
  for (int y = step / 2; y < marks.height; y += step) {
    for (int x = step / 2; x < marks.width; x += step) {
      const int label = labels(y, x);
      if (cv::countNonZero(labels(around({x, y}, kSeedMargin)) != label) == 0 &&
          cv::countNonZero(drawn(around({x, y}, kSeedMargin))) == 0 &&
          cv::countNonZero(contradicted(around({x, y}, kCorrectionReach)) == label) == 0)
        drawn(around({x, y}, kSeedMargin / 3)) = static_cast<std::uint8_t>(label);
    }
  }
}

/// The objects' places among the layers, the largest first.
template <class Parts>
std::vector<std::size_t> by_area(const std::vector<Layer>& layers, const Parts& parts) {
  std::vector<std::pair<std::int64_t, std::size_t>> ranked;
  for (std::size_t k = 0; k < layers.size(); ++k) {
    if (layers[k].object != kRegions) ranked.emplace_back(-area_of(parts[k]->runs), k);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<std::size_t> order(ranked.size());
  std::transform(ranked.begin(), ranked.end(), order.begin(), [](const auto& own) { return own.second; });
  return order;
}

/// Where objects overlap, the smaller keeps the pixel, as a cup does that a hand holds.
template <class Parts>
Image lay_out_objects(const std::vector<Layer>& layers, const Parts& parts, cv::Size size) {
  Image objects = blank_image(size.width, size.height, 1);
  for (const std::size_t k : by_area(layers, parts)) paint_runs(parts[k]->runs, k + 1, objects);
  return objects;
}

}  // namespace

void PhotoSolver::cut_object(Painting& painting, const SolveSettings& settings, Part& part,
                             Image& found) const {
  SegmentOptions& options = painting.options;
  if (painting.suggestion.contains("runs")) {
    if (const Runs runs = painting.suggestion["runs"]; area_of(runs) > 0)
      options.prior = to_image(view(image_of(runs, size_)) > 0);
  } else if (!painting.suggestion.is_null()) {
    options.prior = read_prior(File(settings.prior), size_.width, size_.height);
  }
  part.has_prior = !options.prior.pixels.empty();
  if (const auto& box = options.box) part.report["box"] = {box->left, box->top, box->right, box->bottom};
  part.message = painting.missing(settings.model);
  if (!part.message.empty()) return;
  Segmentation cut = segmenter().segment(painting.marks, options);
  part.summary = cut.summary;
  found = std::move(cut.mask);
  if (found.pixels.empty()) part.message = painting.conflict();
  if (!std::isnan(cut.confidence)) part.report["confidence"] = cut.confidence;
  for (const Alternative& other : cut.alternatives)
    part.report["extents"].push_back(kExtentNames.at(static_cast<int>(other.extent)));
}

void PhotoSolver::label_regions(Painting& painting, Part& part, Image& found) const {
  if (!painting.suggestion.is_null()) {
    const Image suggested = image_of(painting.suggestion["runs"], size_);
    view(suggested).setTo(kNoLabel, view(suggested) == 0);
    seed_regions(painting.marks, suggested);
    part.flags.clear();
  }
  const auto& marks = painting.marks.pixels;
  const auto first = std::find_if(marks.begin(), marks.end(), [](int own) { return own != kUnmarked; });
  if (std::all_of(first, marks.end(), [&](int own) { return own == kUnmarked || own == *first; })) {
    part.message = "Now draw on a region of another label, or on the background.";
    return;
  }
  painting.options.preview = 0;
  Labelling labelled = segmenter().segment_labels(painting.marks, painting.options);
  part.summary = labelled.summary;
  found = std::move(labelled.labels);
  view(found).setTo(0, view(found) == kNoLabel);
}

std::shared_ptr<const PhotoSolver::Part> PhotoSolver::part_for(const Layer& layer,
                                                               const std::vector<Click>& rivals,
                                                               const SolveSettings& settings,
                                                               cv::Size shown) const {
  std::string key = fmt::format("{} {} {}", model_name(settings.model), shown.width, layer.actions.dump());
  for (const Click& click : rivals) key += fmt::format(" {},{}", click.x, click.y);
  if (const std::scoped_lock hold(guard_); parts_.contains(key)) return parts_.at(key);

  Painting painting(layer, size_);
  SegmentOptions& options = painting.options;
  options.model = settings.model;
  options.weights = settings.weights;
  options.solver.threads = settings.threads;
  options.want_alternatives = shown == size_within(size_, kPreviewSide);
  options.preview = shown == size_ || options.area ? 0 : static_cast<int>(kPreviewSide);
  if (settings.model != Model::pretrained)
    options.clicks.clear();  // The fast model reads them from the marks.
  for (const Click& click : rivals) {
    if (view(painting.marks).at<std::uint8_t>(click.y, click.x) == kUnmarked) options.clicks.push_back(click);
  }
  Part part{.anchors = painting.anchors, .flags = painting.flags(), .has_marks = painting.marked};
  Image found;
  try {
    if (painting.suggestion.contains("runs") && !painting.corrected) {
      found = image_of(painting.suggestion["runs"], size_);
      part.flags.clear();
      part.report["suggested"] = true;
      if (painting.suggestion.contains("confidence"))
        part.report["confidence"] = painting.suggestion["confidence"];
      if (painting.suggestion["summary"].is_object()) part.report.update(painting.suggestion["summary"]);
    } else if (layer.object != kRegions) {
      cut_object(painting, settings, part, found);
    } else if (painting.marked) {
      label_regions(painting, part, found);
    }
  } catch (const std::invalid_argument& error) {
    part.message = std::string("No mask: ") + error.what() + ".";
  }
  if (!found.pixels.empty()) part.runs = runs_of(resized(found, shown, cv::INTER_NEAREST));

  const std::scoped_lock hold(guard_);
  if (parts_.size() >= kMostParts) parts_.clear();
  return parts_[key] = std::make_shared<const Part>(std::move(part));
}

Answer PhotoSolver::solve(const std::vector<Layer>& layers, const SolveSettings& settings,
                          Detail detail) const {
  const cv::Size preview = size_within(size_, kPreviewSide);
  const cv::Size size = detail == Detail::full ? size_ : preview;
  std::vector<std::shared_ptr<const Part>> parts(layers.size());
  for (std::size_t k = 0; k < layers.size(); ++k) parts[k] = part_for(layers[k], {}, settings, preview);

  // An object that would take another's mark gets a click of the background there.
  std::vector<std::vector<Click>> rivals(layers.size());
  const Image claims = layers.size() > 1 ? lay_out_objects(layers, parts, preview) : Image();
  for (std::size_t k = 0; k < layers.size() && layers.size() > 1; ++k) {
    for (const auto [x, y] : parts[k]->runs.empty() ? std::vector<Pixel>() : parts[k]->anchors) {
      const std::size_t holder =
          view(claims).at<std::uint8_t>(static_cast<int>(std::int64_t{y} * preview.height / size_.height),
                                        static_cast<int>(std::int64_t{x} * preview.width / size_.width));
      if (holder != 0 && holder != k + 1) rivals[holder - 1].push_back({x, y, false});
    }
  }
  for (std::size_t k = 0; k < layers.size(); ++k) parts[k] = part_for(layers[k], rivals[k], settings, size);

  Answer answer{{blank_image(size.width, size.height, 1), lay_out_objects(layers, parts, size)}};
  std::vector<Summary> summaries;
  Json reports = Json::array();
  for (std::size_t k = 0; k < layers.size(); ++k) {
    const Part& part = *parts[k];
    if (layers[k].object == kRegions && !part.runs.empty())
      answer.annotation.labels = answer.regions = image_of(part.runs, size);
    if (part.summary) summaries.push_back(*part.summary);
    if (answer.message.empty()) answer.message = part.message;
    Json report = {{"object", layers[k].object}, {"label", layers[k].label}, {"message", part.message}};
    if (!part.runs.empty()) report["area"] = static_cast<double>(area_of(part.runs)) / size.area();
    if (part.summary)
      report.update({{"status", to_string(part.summary->status)}, {"gap", part.summary->gap}});
    report.update(part.report);
    reports.push_back(std::move(report));
  }
  for (const std::size_t k : by_area(layers, parts))
    paint_runs(parts[k]->runs, layers[k].label, answer.annotation.labels);
  if (layers.size() == 1) {
    answer.report = parts[0]->report;
    answer.flags = parts[0]->flags;
    answer.has_marks = parts[0]->has_marks;
    answer.has_prior = parts[0]->has_prior;
  }
  if (!summaries.empty())
    answer.report.update(to_json(summaries.size() == 1 ? summaries[0] : sum_of(summaries)));
  answer.report["layers"] = reports;
  return answer;
}

}  // namespace sdcut::app
