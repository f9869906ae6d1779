#include "segmentation/hints.hpp"

#include <fmt/format.h>

#include "pixels/shapes.hpp"
#include "vision/masks.hpp"

namespace sdcut::app {
namespace {

constexpr double kSegmentPixels = 190'000;  // The working size.
constexpr double kSuperpixels = 2400;
constexpr double kWidestClick = 0.045;  // In extents.

/// The pixels of the mark that has this one, which it clears.
std::vector<cv::Point> take_mark(cv::Mat1i& anchors, cv::Point start) {
  const int side = std::exchange(anchors(start), 0);
  std::vector<cv::Point> pixels = {start};
  for (std::size_t k = 0; k < pixels.size(); ++k) {
    for (int around = 0; around < 9; ++around) {
      const cv::Point next = pixels[k] + cv::Point(around % 3 - 1, around / 3 - 1);
      if (!cv::Rect({}, anchors.size()).contains(next) || anchors(next) != side) continue;
      anchors(next) = 0;
      pixels.push_back(next);
    }
  }
  return pixels;
}

/// The region that has most of the pixels.
int main_region(const Regions& regions, const std::vector<cv::Point>& pixels) {
  std::map<int, int> counts;
  for (const cv::Point& pixel : pixels) ++counts[regions.labels(pixel)];
  return std::max_element(counts.begin(), counts.end(), [](auto a, auto b) { return a.second < b.second; })
      ->first;
}

}  // namespace

Canvas::Canvas(const Image& photo)
    : image_(photo, kSegmentPixels),
      labels_(quick_superpixels(
          image_.lab,
          std::max(2, cvRound(std::sqrt(static_cast<double>(image_.lab.total()) / kSuperpixels))))) {}

std::shared_ptr<const Scene> Canvas::scene(const cv::Mat1i& anchors) const {
  const cv::Mat1i labels = split_at_anchors(labels_, anchors);
  const std::lock_guard lock(guard_);
  if (!last_ || !std::equal(labels[0], labels[0] + labels.total(), last_->labels[0]))
    last_ = std::make_shared<const Scene>(Regions(image_, labels));
  return last_;
}

Hints::Hints(const Regions& regions, const cv::Mat1i& anchors, bool describes)
    : strokes(Vector::Zero(regions.count())) {
  cv::Mat1i left = anchors.clone();
  for (int at = 0; at < static_cast<int>(left.total()); ++at) {
    const int mark = left[0][at];
    if (mark != kForeground && mark != kBackground) continue;
    const double side = mark == kForeground ? 1 : -1;
    const std::vector<cv::Point> pixels = take_mark(left, {at % left.cols, at / left.cols});
    if (const cv::Rect bounds = cv::boundingRect(pixels);
        std::max(bounds.width, bounds.height) <= kWidestClick * regions.extent()) {
      clicks.push_back({main_region(regions, pixels), side});
      continue;
    }
    for (const cv::Point& pixel : pixels) strokes[regions.labels(pixel)] = side;
  }
  for (const double side : {1.0, -1.0}) {
    if (describes || (strokes.array() == side).any()) continue;
    for (const Click& click : clicks)
      strokes[click.region] = click.side == side ? side : strokes[click.region];
  }
}

void check_options(const Image& photo, const Image& marks, const SegmentOptions& options) {
  if (options.area &&
      !(options.area->first >= 0 && options.area->first <= options.area->second && options.area->second <= 1))
    throw std::invalid_argument("the area must be a range within 0 to 1");
  if (!(options.balance >= 0 && options.balance <= 1))
    throw std::invalid_argument("the balance must be from 0 to 1");
  if (options.model == Model::paper || options.solver.method == Method::spectral) {
    if (options.area || !options.must_link.empty() || !options.cannot_link.empty())
      throw std::invalid_argument(
          "an area and links are constraints of the default model, not of the paper's or the spectral one");
    if (options.box || !options.prior.pixels.empty())
      throw std::invalid_argument(
          "a box and a prior are for the default model, not the paper's or the spectral one");
  }
  for (const auto* links : {&options.must_link, &options.cannot_link}) {
    for (const auto& [from, to] : *links) {
      for (const auto [x, y] : {from, to}) {
        if (cv::Rect(0, 0, photo.width, photo.height).contains(cv::Point(x, y))) continue;
        throw std::invalid_argument(
            fmt::format("the linked point ({}, {}) is outside the photo of {} x {} pixels", x, y, photo.width,
                        photo.height));
      }
    }
  }
  check_prior(photo, options.prior);
  if (!options.box) return;
  const cv::Rect inside = box_within(photo, *options.box, {photo.width, photo.height});
  if (!marks.pixels.empty() &&
      cv::countNonZero(view(marks) == kForeground) > cv::countNonZero(view(marks)(inside) == kForeground))
    throw std::invalid_argument("a foreground mark lies outside the box");
}

}  // namespace sdcut::app
