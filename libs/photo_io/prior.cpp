#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "photo_io/marks.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

constexpr int kMostClasses = 32;  // A grey image with no value above this holds class numbers.
constexpr double kAspectSlack = 0.03;

/// One channel, and what it was read as.
std::pair<cv::Mat1b, std::string> belief_in(const File& file, const Decoded& decoded) {
  std::vector<cv::Mat1b> planes;
  cv::split(view(decoded.image), planes);
  if (planes.size() == 4 && cv::countNonZero(planes[3] < 255) > 0)
    return {planes[3], "a cutout, by its alpha"};
  const bool grey = planes.size() == 1 || (cv::norm(planes[0], planes[1], cv::NORM_INF) <= 8 &&
                                           cv::norm(planes[1], planes[2], cv::NORM_INF) <= 8);
  if (!grey && !decoded.indices.pixels.empty()) {
    cv::Mat1b belief = view(decoded.indices) > 0;
    belief.setTo(128, view(decoded.indices) == 255);
    return {belief, "classes, of which all but 0 are the object"};
  }
  if (!grey) {
    const cv::Mat1b brightest = cv::max(cv::max(planes[0], planes[1]), planes[2]);
    if (cv::countNonZero((brightest > 0) & (brightest < 64)) > 0 || cv::countNonZero(brightest == 0) == 0)
      file.fail("is a colour picture; a prior is a mask or a probability map, in which white is the object");
    return {cv::Mat1b(brightest > 0), "a colour map, of which all but black is the object"};
  }
  double highest = 0;
  cv::minMaxLoc(planes[0], nullptr, &highest);
  if (highest <= kMostClasses && !decoded.lossy)
    return {cv::Mat1b(planes[0] > 0), "a mask, in which all but 0 is the object"};
  const bool two_valued = cv::countNonZero((planes[0] > 0) & (planes[0] < highest)) == 0;
  if (two_valued) return {cv::Mat1b(planes[0] > 0), "a mask"};
  return {planes[0], "a probability map"};
}

}  // namespace

Image read_prior(const File& file, int width, int height) {
  const Decoded decoded = read_image(file);
  auto [belief, form] = belief_in(file, decoded);
  if (belief.size() != cv::Size(width, height)) {
    const double stretch = static_cast<double>(belief.cols) * height / belief.rows / width;
    // Networks often work on a square, whatever the photo's shape.
    if (std::abs(stretch - 1) > kAspectSlack + 1.0 / std::min(belief.rows, belief.cols) &&
        belief.rows != belief.cols)
      file.fail(fmt::format("is {} x {} pixels, which is not the shape of the photo, {} x {}", belief.cols,
                            belief.rows, width, height));
    form += fmt::format(", stretched from {} x {} to the photo's size", belief.cols, belief.rows);
    cv::resize(belief, belief, {width, height}, 0, 0, cv::INTER_LINEAR);
  }
  file.note(fmt::format("read as {}; the object is {:.0f}% of it", form, cv::mean(belief)[0] / 2.55));
  return to_image(belief);
}

}  // namespace sdcut::app
