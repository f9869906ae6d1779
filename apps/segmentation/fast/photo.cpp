// From a photo and its marks to the regions' program, and from its answer back to pixels.
#include "cues/edges.hpp"
#include "cues/evidence.hpp"
#include "pixels/shapes.hpp"
#include "segmentation/fast/model.hpp"
#include "segmentation/marks.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut::app {
namespace {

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

}  // namespace

Segmentation segment_fast(const Image& photo, const Canvas& canvas, const Image& marks,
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

  const RegionAnswer answer = label_regions(*scene, hints, options, job);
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
    found.summary = no_mask(Model::fast).summary;
    return found;
  }
  found.mask = to_mask(std::move(sureness), more ? all : marks);
  return found;
}

cv::Rect rough_bounds(const Image& photo, const Canvas& canvas, const Image& marks, const Job& job) {
  const cv::Mat1i anchors = shrink_marks(marks, canvas.size());
  const auto scene = canvas.scene(anchors);
  Belief belief{{}, {}, scene->marked_sides(anchors)};
  if (belief.sides.maxCoeff() < 1 || belief.sides.minCoeff() > -1) return {};
  belief.odds = obey(look(*scene, stroke_evidence(*scene, belief.sides), stroke_weights()), belief.sides);
  settle(*scene, belief, job, Strays::drop);
  const cv::Rect small = cv::boundingRect(cv::Mat1b(scene->paint(belief.x) > 0));
  const auto enlarged = [&](cv::Point corner) {
    return cv::Point(static_cast<int>(std::int64_t{corner.x} * photo.width / anchors.cols),
                     static_cast<int>(std::int64_t{corner.y} * photo.height / anchors.rows));
  };
  return {enlarged(small.tl()), enlarged(small.br())};
}

}  // namespace sdcut::app
