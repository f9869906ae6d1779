#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "segmentation/models.hpp"
#include "vision/masks.hpp"

namespace sdcut {
namespace app {
namespace {

constexpr int kPaperSuperpixelSide = 15;
constexpr double kPaperPixels = 160'000;  // A Berkeley photo.

struct PixelLink {
  Pixel from, to;
  double sign;
};

std::vector<PixelLink> checked_links(const Image& photo, const SegmentOptions& options) {
  std::vector<PixelLink> links;
  for (const auto& [from, to] : options.must_link) links.push_back({from, to, 1});
  for (const auto& [from, to] : options.cannot_link) links.push_back({from, to, -1});
  for (const PixelLink& link : links) {
    for (const auto [x, y] : {link.from, link.to}) {
      if (x >= 0 && y >= 0 && x < photo.width && y < photo.height) continue;
      throw std::invalid_argument(
          fmt::format("the linked point ({}, {}) is outside the photo of {} x {} pixels", x, y, photo.width,
                      photo.height));
    }
  }
  return links;
}

void check_options(const SegmentOptions& options) {
  if (options.area && !(options.area->first >= 0 && options.area->first <= options.area->second &&
                        options.area->second <= 1)) {
    throw std::invalid_argument("the area must be a range within 0 to 1");
  }
  if (!(options.balance >= 0 && options.balance <= 1))
    throw std::invalid_argument("the balance must be from 0 to 1");
  const bool constrained = options.area || !options.must_link.empty() || !options.cannot_link.empty();
  if (constrained && (options.model == Model::paper || options.solver.method == Method::spectral)) {
    throw std::invalid_argument(
        "an area and links are constraints of the default model, not of the paper's or the spectral one");
  }
}

Image with_border_background(Image marks) {
  cv::Mat1b pixels = view(marks);
  const cv::Mat1b marked = pixels.clone();
  cv::rectangle(pixels, cv::Rect({}, pixels.size()), kBackground);
  marked.copyTo(pixels, marked);
  return marks;
}

/// Moves the threshold, as little as it can, until the object's share is in range. Marked pixels stay.
void meet_area(Image& sureness, const Image& marks, std::pair<double, double> area) {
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
  int level = 255;
  for (; level > 0 && left > counts.at(level); --level) left -= counts.at(level);
  for (std::size_t i = 0; i < marks.pixels.size(); ++i) {
    std::uint8_t& pixel = sureness.pixels[i];
    pixel = marks.pixels[i] == kUnmarked && (pixel > level || (pixel == level && left-- > 0)) ? 255 : 0;
  }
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

Regions paper_regions(WorkingImage image, const cv::Mat1i& anchors) {
  cv::Mat1i labels = vlfeat_superpixels(image.lab, kPaperSuperpixelSide);
  split_at_anchors(labels, anchors);
  return {std::move(image), labels};
}

Segmentation segment_marked(const Image& photo, const Image& marks, const SegmentOptions& options,
                            const Job& job) {
  const std::vector<PixelLink> links = checked_links(photo, options);
  const bool spectral = options.solver.method == Method::spectral;
  const bool standard = options.model == Model::standard && !spectral;
  WorkingImage image(photo, standard ? kSegmentPixels : kPaperPixels);
  cv::Mat1i anchors = shrink_marks(marks, image.lab.size());
  const auto place = [&](Pixel pixel) {
    return cv::Point(static_cast<int>(std::int64_t{pixel.x} * anchors.cols / photo.width),
                     static_cast<int>(std::int64_t{pixel.y} * anchors.rows / photo.height));
  };
  int serial = kBackground;
  for (const PixelLink& link : links) {
    for (const Pixel pixel : {link.from, link.to}) {
      if (anchors(place(pixel)) == kUnmarked) anchors(place(pixel)) = ++serial;
    }
  }
  const Regions regions =
      standard ? standard_regions(std::move(image), anchors) : paper_regions(std::move(image), anchors);
  const Vector sides = regions.marked_sides(anchors);
  if (sides.maxCoeff() < 1 || sides.minCoeff() > -1)
    throw std::invalid_argument("the marks of the two sides are too close together to tell apart");

  std::vector<Entry> region_links;
  region_links.reserve(links.size());
  for (const auto& [from, to, sign] : links)
    region_links.push_back({regions.labels(place(from)), regions.labels(place(to)), sign});
  const auto [result, scores] = standard   ? standard_model(regions, sides, region_links, options, job)
                                : spectral ? biased_normalized_cut(regions, sides, options, job)
                                           : paper_model(regions, sides, options, job);
  Segmentation found{{}, {}, {}, result};
  if (result.x.size() == 0) return found;

  const cv::Size size(photo.width, photo.height);
  Image sureness = standard ? refine_to_pixels(photo, regions, result.x)
                            : region_image(regions, result.x.cwiseMax(0), size);
  Image held = links.empty() ? Image() : marks;
  for (const PixelLink& link : links) {
    for (const Pixel pixel : {link.from, link.to}) {
      auto& mark = view(held).at<std::uint8_t>(pixel.y, pixel.x);
      if (mark == kUnmarked) mark = result.x[regions.labels(place(pixel))] > 0 ? kForeground : kBackground;
    }
  }
  if (options.area) meet_area(sureness, links.empty() ? marks : held, *options.area);
  found.mask = to_mask(std::move(sureness), links.empty() ? marks : held);
  if (options.want_scores) found.scores = region_image(regions, scores, size);
  if (options.want_superpixels) found.superpixels = draw_superpixels(photo, regions.labels);
  return found;
}

}  // namespace
}  // namespace app

Segmentation segment(const Image& photo, const Image& marks, const SegmentOptions& options) {
  const app::Job job(options);
  const app::SerialOpenCv serial;
  app::check_photo(photo, marks);
  app::check_options(options);
  const auto has = [](const Image& image, Mark mark) {
    return std::find(image.pixels.begin(), image.pixels.end(), mark) != image.pixels.end();
  };
  if (!has(marks, kForeground)) throw std::invalid_argument("there are no foreground marks");
  const Image framed = options.border_background ? app::with_border_background(marks) : Image();
  const Image& all = options.border_background ? framed : marks;
  if (!has(all, kBackground)) throw std::invalid_argument("there are no background marks");
  Segmentation found = app::segment_marked(photo, all, options, job);
  job.mark_if_stopped(found.summary);
  return found;
}

}  // namespace sdcut
