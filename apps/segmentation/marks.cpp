#include "segmentation/marks.hpp"

#include <fmt/format.h>

#include <cstring>
#include <opencv2/imgproc.hpp>

#include "job/job.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut::app {

bool has_mark(const Image& marks, Mark mark) {
  return !marks.pixels.empty() && std::memchr(marks.pixels.data(), mark, marks.pixels.size()) != nullptr;
}

Image with_border_background(Image marks) {
  cv::Mat1b pixels = view(marks);
  const cv::Mat1b marked = pixels.clone();
  cv::rectangle(pixels, cv::Rect({}, pixels.size()), kBackground);
  marked.copyTo(pixels, marked);
  return marks;
}

Image with_clicks(const Image& photo, Image marks, const std::vector<Click>& clicks, std::uint8_t own,
                  std::uint8_t other) {
  if (marks.pixels.empty() && !clicks.empty()) marks = blank_image(photo.width, photo.height, 1);
  for (const auto& [x, y, object] : clicks) {
    std::uint8_t& pixel = view(marks).at<std::uint8_t>(y, x);
    if (pixel != kUnmarked && (pixel == own) != object)
      throw std::invalid_argument(
          fmt::format("the click ({}, {}) contradicts another mark on that pixel", x, y));
    if (pixel == kUnmarked) pixel = object ? own : other;
  }
  return marks;
}

void check_inside(const Image& photo, int x, int y, const char* what) {
  if (x < 0 || y < 0 || x >= photo.width || y >= photo.height) {
    throw std::invalid_argument(fmt::format("the {} ({}, {}) is outside the photo of {} x {} pixels", what, x,
                                            y, photo.width, photo.height));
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
      for (const auto [x, y] : {from, to}) check_inside(photo, x, y, "linked point");
    }
  }
  for (const Click& click : options.clicks) check_inside(photo, click.x, click.y, "click");
  if (options.model == Model::pretrained &&
      (options.want_superpixels || options.solver.method == Method::spectral))
    throw std::invalid_argument(
        "the pretrained model has neither superpixels nor a spectral baseline; choose the fast one");
  check_prior(photo, options.prior);
  if (!options.box) return;
  const cv::Rect inside = box_within(photo, *options.box, {photo.width, photo.height});
  const auto strays = [&](const Click& click) {
    return click.object && !inside.contains(cv::Point(click.x, click.y));
  };
  if (std::any_of(options.clicks.begin(), options.clicks.end(), strays) ||
      (!marks.pixels.empty() &&
       cv::countNonZero(view(marks) == kForeground) > cv::countNonZero(view(marks)(inside) == kForeground)))
    throw std::invalid_argument("a foreground mark lies outside the box");
}

Segmentation no_mask(Model model) {
  Proof proof(OptimalityRule{});
  proof.offer_bound(INFINITY, Certificate::enumeration);
  return {.summary = proof.summary({.relaxation = NAN, .regularized = {}, .seconds = {}}), .model = model};
}

}  // namespace sdcut::app
