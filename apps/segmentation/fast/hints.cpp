#include "segmentation/fast/hints.hpp"

#include "pixels/shapes.hpp"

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

const Canvas& LazyCanvas::get() const {
  std::call_once(made_, [this] { canvas_.emplace(photo_); });
  return *canvas_;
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
    for (const RegionClick& click : clicks)
      strokes[click.region] = click.side == side ? side : strokes[click.region];
  }
}

}  // namespace sdcut::app
