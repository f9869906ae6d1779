#include <cstring>
#include <opencv2/imgproc.hpp>

#include "segmentation/models.hpp"
#include "vision/edges.hpp"
#include "vision/masks.hpp"
#include "vision/matte.hpp"

namespace sdcut {
namespace app {
namespace {

constexpr int kPaperSuperpixelSide = 15;
constexpr double kPaperPixels = 160'000;  // A Berkeley photo.

constexpr const char* kTooClose = "the marks of the two sides are too close together to tell apart";

Image with_border_background(Image marks) {
  cv::Mat1b pixels = view(marks);
  const cv::Mat1b marked = pixels.clone();
  cv::rectangle(pixels, cv::Rect({}, pixels.size()), kBackground);
  marked.copyTo(pixels, marked);
  return marks;
}

/// Moves the threshold, as little as it can, until the object's share is in range. Marked pixels stay.
/// False if the marks leave no way.
bool meet_area(Image& sureness, const Image& marks, std::pair<double, double> area) {
  std::array<std::int64_t, 256> counts{};
  std::int64_t marked = 0;
  for (std::size_t i = 0; i < marks.pixels.size(); ++i) {
    if (marks.pixels[i] == kUnmarked) ++counts[sureness.pixels[i]];
    if (marks.pixels[i] == kForeground) ++marked;
  }
  const auto all = static_cast<double>(marks.pixels.size());
  const std::int64_t now = std::accumulate(counts.begin() + 128, counts.end(), marked);
  const auto least = static_cast<std::int64_t>(std::ceil(area.first * all));
  const auto most = static_cast<std::int64_t>(area.second * all);
  std::int64_t left = std::min(std::max(now, least), most) - marked;
  if (left < 0 || left > std::accumulate(counts.begin(), counts.end(), std::int64_t{0})) return false;
  int level = 255;
  for (; level > 0 && left > counts.at(level); --level) left -= counts.at(level);
  for (std::size_t i = 0; i < marks.pixels.size(); ++i) {
    std::uint8_t& pixel = sureness.pixels[i];
    pixel = marks.pixels[i] == kUnmarked && (pixel > level || (pixel == level && left-- > 0)) ? 255 : 0;
  }
  return true;
}

Image draw_superpixels(const Image& photo, const cv::Mat1i& labels) {
  Image picture = photo;
  cv::Mat3b canvas = view(picture);
  cv::Mat1i full;
  cv::resize(labels, full, canvas.size(), 0, 0, cv::INTER_NEAREST);
  for (int y = 1; y < full.rows; ++y) {
    for (int x = 1; x < full.cols; ++x) {
      if (full(y, x) != full(y - 1, x) || full(y, x) != full(y, x - 1))
        canvas(y, x) = canvas(y, x) / 3 + cv::Vec3b(170, 150, 0);
    }
  }
  return picture;
}

/// All but the mask.
Segmentation describe(const Image& photo, const Regions& regions, const RegionAnswer& answer,
                      const SegmentOptions& options) {
  Segmentation found{{}, {}, {}, answer.result};
  if (answer.result.x.size() == 0) return found;
  if (options.want_scores) found.scores = region_image(regions, answer.scores, {photo.width, photo.height});
  if (options.want_superpixels) found.superpixels = draw_superpixels(photo, regions.labels);
  return found;
}

/// The paper's model or its baseline, on the paper's own superpixels.
Segmentation segment_as_published(const Image& photo, const Image& marks, const SegmentOptions& options,
                                  const Job& job) {
  const WorkingImage image(photo, kPaperPixels);
  const cv::Mat1i anchors = shrink_marks(marks, image.lab.size());
  const Regions regions(image,
                        split_at_anchors(vlfeat_superpixels(image.lab, kPaperSuperpixelSide), anchors));
  const Vector sides = regions.marked_sides(anchors);
  if (sides.maxCoeff() < 1 || sides.minCoeff() > -1) throw std::invalid_argument(kTooClose);
  const RegionAnswer answer =
      (options.solver.method == Method::spectral ? biased_normalized_cut : paper_model)(regions, sides,
                                                                                        options, job);
  Segmentation found = describe(photo, regions, answer, options);
  if (answer.result.x.size() > 0)
    found.mask =
        to_mask(region_image(regions, answer.result.x.cwiseMax(0), {photo.width, photo.height}), marks);
  return found;
}

Segmentation segment_by_default(const Image& photo, const Canvas& canvas, const Image& marks,
                                const SegmentOptions& options, const Job& job) {
  cv::Mat1i anchors = shrink_marks(marks, canvas.size());
  const auto place = [&](Pixel pixel) {
    return cv::Point(static_cast<int>(std::int64_t{pixel.x} * anchors.cols / photo.width),
                     static_cast<int>(std::int64_t{pixel.y} * anchors.rows / photo.height));
  };
  std::vector<Pixel> ends;
  for (const auto* links : {&options.must_link, &options.cannot_link}) {
    for (const auto& [from, to] : *links) ends.insert(ends.end(), {from, to});
  }
  int serial = kBackground;
  for (const Pixel end : ends) {
    if (anchors(place(end)) == kUnmarked) anchors(place(end)) = ++serial;
  }
  const auto scene = canvas.scene(anchors);
  const auto region = [&](Pixel pixel) { return scene->labels(place(pixel)); };
  const bool described = options.box || !options.prior.pixels.empty();
  Hints hints(*scene, anchors, described);
  if (!described && (hints.strokes.maxCoeff() < 1 || hints.strokes.minCoeff() > -1))
    throw std::invalid_argument(kTooClose);
  for (std::size_t k = 0; k < ends.size(); k += 2)
    hints.links.push_back(
        {region(ends[k]), region(ends[k + 1]), k < 2 * options.must_link.size() ? 1.0 : -1.0});
  if (options.box) hints.box = box_within(photo, *options.box, canvas.size());
  hints.prior = shrink_prior(options.prior, canvas.size());

  const RegionAnswer answer = standard_model(*scene, hints, options, job);
  Segmentation found = describe(photo, *scene, answer, options);
  if (answer.result.x.size() == 0) return found;
  const cv::Mat1f chances = refine_edges(*scene, answer.result.x, answer.odds);
  if (const double scale = 1.0 * options.preview / std::max(photo.width, photo.height);
      scale > 0 && scale < 1) {
    cv::Mat1b small;
    chances.convertTo(small, CV_8U, 255);
    cv::resize(small, small, {cvCeil(scale * photo.width), cvCeil(scale * photo.height)});
    found.mask = to_mask(to_image(small), {});
    return found;
  }
  Image sureness = enlarge(photo, scene->image.rgb, chances);
  const bool more = options.box || !ends.empty() || marks.pixels.empty();
  const Image all = more ? with_box(photo, marks, options.box) : Image();
  for (const Pixel end : ends) {
    auto& mark = view(all).at<std::uint8_t>(end.y, end.x);
    if (mark == kUnmarked) mark = answer.result.x[region(end)] > 0 ? kForeground : kBackground;
  }
  if (options.area && !meet_area(sureness, more ? all : marks, *options.area)) {
    found.summary = {.status = Status::infeasible,
                     .bound = INFINITY,
                     .certificate = Certificate::enumeration,
                     .regularized = {},
                     .seconds = {}};
    return found;
  }
  found.mask = to_mask(std::move(sureness), more ? all : marks);
  return found;
}

/// `canvas` is null if there is none yet.
Segmentation segment_on(const Image& photo, const Canvas* canvas, const Image& marks,
                        const SegmentOptions& options) {
  const Job job(options);
  const SerialOpenCv serial;
  check_photo(photo, marks);
  check_options(photo, marks, options);
  const auto has = [](const Image& image, Mark mark) {
    return !image.pixels.empty() && std::memchr(image.pixels.data(), mark, image.pixels.size()) != nullptr;
  };
  const Image framed =
      options.border_background ? with_border_background(with_box(photo, marks, {})) : Image();
  const Image& all = options.border_background ? framed : marks;
  if (!options.box && options.prior.pixels.empty()) {
    if (!has(all, kForeground)) throw std::invalid_argument("there are no foreground marks");
    if (!has(all, kBackground)) throw std::invalid_argument("there are no background marks");
  }
  Segmentation found = options.model == Model::paper || options.solver.method == Method::spectral
                           ? segment_as_published(photo, all, options, job)
                       : canvas != nullptr ? segment_by_default(photo, *canvas, all, options, job)
                                           : segment_by_default(photo, Canvas(photo), all, options, job);
  job.mark_if_stopped(found.summary);
  return found;
}

}  // namespace
}  // namespace app

Segmentation segment(const Image& photo, const Image& marks, const SegmentOptions& options) {
  return app::segment_on(photo, nullptr, marks, options);
}

Labelling segment_labels(const Image& photo, const Image& marks, const SegmentOptions& options) {
  const app::Job job(options);
  const app::SerialOpenCv serial;
  app::check_photo(photo, marks, UINT8_MAX);
  return app::label_photo(photo, app::Canvas(photo), marks, options, job);
}

Image matte(const Image& photo, const Image& mask) {
  const app::SerialOpenCv serial;
  app::check_photo(photo, mask, UINT8_MAX);
  if (mask.pixels.empty()) throw std::invalid_argument("the mask has no pixels");
  return app::matte_of(photo, mask);
}

struct Segmenter::Prepared {
  explicit Prepared(Image given) : photo(std::move(given)), canvas(photo) {}
  Image photo;
  app::Canvas canvas;
};

Segmenter::Segmenter(Image photo) {
  const app::SerialOpenCv serial;
  app::check_photo(photo, {});
  prepared_ = std::make_shared<const Prepared>(std::move(photo));
  static_cast<void>(prepared_->canvas.scene(cv::Mat1i(prepared_->canvas.size(), 0)));
}

const Image& Segmenter::photo() const { return prepared_->photo; }

Segmentation Segmenter::segment(const Image& marks, const SegmentOptions& options) const {
  return app::segment_on(photo(), &prepared_->canvas, marks, options);
}

Labelling Segmenter::segment_labels(const Image& marks, const SegmentOptions& options) const {
  const app::Job job(options);
  const app::SerialOpenCv serial;
  app::check_photo(photo(), marks, UINT8_MAX);
  return app::label_photo(photo(), prepared_->canvas, marks, options, job);
}

}  // namespace sdcut
