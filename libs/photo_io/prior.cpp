// Other tools' masks, class maps, probabilities and logits.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <opencv2/imgproc.hpp>
#include <set>

#include "io/npy.hpp"
#include "photo_io/marks.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

constexpr double kMostClasses = 99;  // Few whole values up to this are classes, and not shades.
constexpr double kVoid = 255;        // Beside classes, it marks what was left unlabelled.
constexpr double kOvershoot = 0.1;   // That filtering leaves in probabilities.
constexpr double kAspectSlack = 0.03;
constexpr double kMostPriorPixels = 4e8;

struct Belief {
  cv::Mat1b object;
  std::string form;
};

Belief from_shares(const cv::Mat1f& shares, std::string form) {
  cv::Mat1b bytes;
  shares.convertTo(bytes, CV_8U, 255);
  return {bytes, std::move(form)};
}

/// The distinct values; empty if there are more than labels can be, or one is not whole.
std::set<double> whole_values(const cv::Mat1f& values) {
  std::set<double> found;
  float last = NAN;
  for (const float value : values) {
    if (value != std::exchange(last, value)) found.insert(value);
    if (value != std::floor(value) || found.size() > kMostLabels + 1) return {};
  }
  return found;
}

Belief from_classes(const File& file, const cv::Mat1f& values, std::set<double> classes,
                    const PriorChoices& choices) {
  const bool has_void = classes.size() > 2 && classes.contains(kVoid) &&
                        std::count(choices.classes.begin(), choices.classes.end(), kVoid) == 0;
  const bool has_ground = classes.erase(0) > 0;
  if (has_void) classes.erase(kVoid);
  std::erase_if(classes, [](double value) { return value < 0; });
  if (!choices.given() && classes.size() > 1)
    file.fail(
        fmt::format("holds the classes or instances {}{}; say which are the object with --prior-class, or "
                    "give --prior-class all",
                    has_ground ? "0, " : "", fmt::join(classes, ", ")));
  Belief belief{cv::Mat1b(values > 0), "a mask, in which all but 0 is the object"};
  if (!choices.classes.empty())
    belief = {cv::Mat1b::zeros(values.size()),
              fmt::format("classes, with {} as the object", fmt::join(choices.classes, ", "))};
  for (const double own : choices.classes) belief.object.setTo(255, values == own);
  if (has_void) belief.object.setTo(128, values == kVoid);
  return belief;
}

/// Nothing unless the values are classes or logits.
std::optional<Belief> from_values(const File& file, const cv::Mat1f& values, const PriorChoices& choices) {
  std::set<double> levels = whole_values(values);
  const auto is_class = [&](double value) {
    return value <= kMostClasses || value == kVoid || (value > kVoid && !levels.contains(UINT16_MAX));
  };
  if (!levels.empty() && *levels.begin() >= -1 &&
      (!choices.classes.empty() || std::all_of(levels.begin(), levels.end(), is_class)))
    return from_classes(file, values, levels, choices);
  if (!choices.classes.empty()) file.fail("holds no classes or channels, so --prior-class does not apply");
  double lowest = 0;
  cv::minMaxLoc(values, &lowest);
  if (lowest >= -kOvershoot) return std::nullopt;
  cv::Mat1f odds;
  cv::exp(-cv::max(values, -50.0), odds);
  return from_shares(1 / (1 + odds), "logits, since some are negative");
}

Belief from_channels(const File& file, std::vector<cv::Mat1f> planes, const PriorChoices& choices) {
  const auto count = static_cast<double>(planes.size());
  if (choices.classes.empty() || *std::max_element(choices.classes.begin(), choices.classes.end()) >= count)
    file.fail(fmt::format("has {} channels; say which is the object with --prior-class, from 0 to {}", count,
                          count - 1));
  cv::Mat1f highest = planes[0].clone();
  cv::Mat1f total = cv::Mat1f::zeros(highest.size());
  cv::Mat1f chosen = total.clone();
  bool logits = false;
  for (const cv::Mat1f& plane : planes) {
    highest = cv::max(highest, plane);
    logits = logits || cv::countNonZero(plane < -kOvershoot) > 0;
  }
  for (cv::Mat1f& plane : planes) {
    if (logits) cv::exp(plane - highest, plane);
    total += plane;
  }
  for (const double own : choices.classes) chosen += planes[static_cast<std::size_t>(own)];
  const double full = cv::countNonZero(highest > 1 + kOvershoot) > 0 ? 255 : 1;
  return from_shares(logits ? cv::Mat1f(chosen / total) : cv::Mat1f(chosen / full),
                     fmt::format("channel {} of {}", fmt::join(choices.classes, " and "),
                                 logits ? "a softmax of logits" : "probabilities"));
}

/// Nothing if the array is to be read as a picture. Its channels may come first or last.
std::optional<Belief> from_array(const File& file, const PriorChoices& choices) {
  NumpyArray array = read_npy(file);
  if (array.shape.size() < 2 || static_cast<double>(array.values.size()) > kMostPriorPixels)
    return std::nullopt;
  const bool first = array.shape.size() == 3 && array.shape[0] < array.shape[2];
  array.shape.resize(3, 1);
  const Index channels = array.shape[first ? 0 : 2];
  const bool bytes = std::all_of(array.values.begin(), array.values.end(),
                                 [](double value) { return value == std::floor(value) && value >= 0; });
  if (!first && (channels == 3 || channels == 4) && bytes && choices.classes.empty()) return std::nullopt;
  std::vector<cv::Mat1f> planes;
  for (Index c = 0; c < channels; ++c) {
    cv::Mat1f& plane = planes.emplace_back(static_cast<int>(array.shape[first ? 1 : 0]),
                                           static_cast<int>(array.shape[first ? 2 : 1]));
    for (int k = 0; k < static_cast<int>(plane.total()); ++k) {
      const double value = array.values[first ? c * plane.total() + k : k * channels + c];
      plane(k) = std::isnan(value) ? 0 : static_cast<float>(std::clamp(value, -1e30, 1e30));
    }
  }
  return channels > 1 ? from_channels(file, std::move(planes), choices)
                      : from_values(file, planes[0], choices);
}

Belief from_picture(const File& file, const PriorChoices& choices) {
  const Decoded decoded = read_image(file);
  std::vector<cv::Mat1b> planes;
  cv::split(view(decoded.image), planes);
  if (planes.size() == 4 && cv::countNonZero(planes[3] < 255) > 0)
    return {planes[3], "a cutout, by its alpha"};
  const bool grey = planes.size() == 1 || (cv::norm(planes[0], planes[1], cv::NORM_INF) <= 8 &&
                                           cv::norm(planes[1], planes[2], cv::NORM_INF) <= 8);
  cv::Mat1f values;
  if (!grey && !decoded.indices.pixels.empty()) {
    view(decoded.indices).convertTo(values, CV_32F);
    const std::set<double> classes = whole_values(values);
    if (!classes.empty()) return from_classes(file, values, classes, choices);
  }
  if (!grey) {
    const cv::Mat1b brightest = cv::max(cv::max(planes[0], planes[1]), planes[2]);
    if (cv::countNonZero((brightest > 0) & (brightest < 64)) > 0 || cv::countNonZero(brightest == 0) == 0 ||
        !choices.classes.empty())
      file.fail(
          "is a colour picture; a prior is a mask, a map of class numbers or a probability map, in which "
          "white is the object");
    return {cv::Mat1b(brightest > 0), "a colour map, of which all but black is the object"};
  }
  planes[0].convertTo(values, CV_32F);
  if (!decoded.samples.pixels.empty()) {
    const cv::Mat samples = view(decoded.samples);
    values = cv::Mat1f(samples.rows, samples.cols, reinterpret_cast<float*>(samples.data)).clone();
  }
  if (std::optional<Belief> belief = decoded.lossy ? std::nullopt : from_values(file, values, choices))
    return *std::move(belief);
  double highest = 0;
  cv::minMaxLoc(planes[0], nullptr, &highest);
  const bool two_valued = cv::countNonZero((planes[0] > 0) & (planes[0] < highest)) == 0;
  return two_valued ? Belief{cv::Mat1b(planes[0] > 0), "a mask"} : Belief{planes[0], "a probability map"};
}

/// Networks often work on a square. Most stretch the photo to it; the first Segment Anything pads it below or
/// on the right.
void fit_to_photo(const File& file, Belief& belief, cv::Size photo, PriorFit fit) {
  const cv::Size size = belief.object.size();
  if (size == photo) return;
  const double stretch = static_cast<double>(size.width) * photo.height / size.height / photo.width;
  const bool same_shape = std::abs(stretch - 1) <= kAspectSlack + 1.0 / std::min(size.height, size.width);
  if (!same_shape && size.width != size.height && fit == PriorFit::guess)
    file.fail(
        fmt::format("is {} x {} pixels, which is not the shape of the photo, {} x {}; --prior-fit stretch "
                    "takes it all the same",
                    size.width, size.height, photo.width, photo.height));
  const cv::Mat1b within =
      belief.object(cv::Rect(0, 0, std::max(cvRound(size.width / std::max(stretch, 1.0)), 1),
                             std::max(cvRound(size.height * std::min(stretch, 1.0)), 1)));
  if (!same_shape && fit == PriorFit::guess && (size.width == 256 || size.width == 1024) &&
      cv::countNonZero(within > 127) == cv::countNonZero(belief.object > 127))
    file.fail(
        "is a square that could be the photo stretched, or the photo padded as by Segment Anything; say "
        "which with --prior-fit stretch or --prior-fit pad");
  belief.form +=
      fmt::format(", {} from {} x {} to the photo's size",
                  fit == PriorFit::pad ? "without its padding" : "stretched", size.width, size.height);
  cv::Mat1b fitted;
  cv::resize(fit == PriorFit::pad ? within : belief.object, fitted, photo, 0, 0, cv::INTER_LINEAR);
  belief.object = fitted;
}

}  // namespace

Image read_prior(const File& file, int width, int height, const PriorChoices& choices) {
  std::optional<Belief> belief = is_npy(file) ? from_array(file, choices) : std::nullopt;
  if (!belief) belief = from_picture(file, choices);
  fit_to_photo(file, *belief, {width, height}, choices.fit);
  file.note(fmt::format("read as {}; the object is {:.0f}% of it", belief->form,
                        cv::mean(belief->object)[0] / 2.55));
  return to_image(belief->object);
}

}  // namespace sdcut::app
