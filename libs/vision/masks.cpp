#include "vision/masks.hpp"

#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "job/job.hpp"
#include "pixels/outline.hpp"
#include "vision/cues.hpp"

namespace sdcut::app {
namespace {

constexpr int kBandRadius = 5;  // Pixels at working size within which the outline may move.
constexpr int kVotingRounds = 2;
constexpr float kColorSpread = 14.0F;  // In RGB units.
constexpr float kColorTrust = 0.5F;

/// The share of the object among the pixels around a place, counting those of a like colour for more.
float vote(const cv::Mat3b& colors, const cv::Mat1f& object, cv::Point2f at, const cv::Vec3b& color,
           int radius, int step) {
  const cv::Point centre(cvRound(at.x), cvRound(at.y));
  const float falloff = 2.0F / static_cast<float>(radius * radius);
  float sum = 0;
  float total = 0;
  for (int y = centre.y - radius; y <= centre.y + radius; y += step) {
    const int row = std::clamp(y, 0, colors.rows - 1);
    for (int x = centre.x - radius; x <= centre.x + radius; x += step) {
      const int column = std::clamp(x, 0, colors.cols - 1);
      const cv::Vec3i change = cv::Vec3i(colors(row, column)) - cv::Vec3i(color);
      const cv::Point2f offset = cv::Point2f(cv::Point(x, y)) - at;
      const float far = (1 + static_cast<float>(change.dot(change)) / (3 * kColorSpread * kColorSpread)) *
                        (1 + falloff * offset.dot(offset));
      sum += object(row, column) / (far * far);
      total += 1 / (far * far);
    }
  }
  return sum / total;
}

/// Calls body(x, y) for each pixel that the mask sets, in parallel.
template <class Body>
void for_pixels(const cv::Mat1b& mask, const Body& body) {
  const auto one_band = [&](Index band) {
    for (auto y = static_cast<int>(16 * band); y < std::min<Index>(mask.rows, 16 * band + 16); ++y) {
      for (int x = 0; x < mask.cols; ++x) {
        if (mask(y, x) != 0) body(x, y);
      }
    }
  };
  parallel_for(mask.rows / 16 + 1, one_band, Pieces::uneven);
}

}  // namespace

Image refine_to_pixels(const Image& photo, const Regions& regions, const Vector& x) {
  const Array inside = (x.array() > 0).cast<double>();
  const cv::Mat3b& colors = regions.image.rgb;
  cv::Mat1f object = regions.paint(inside);
  const cv::Mat1b band = outline(object > 0.5, kBandRadius);
  const Array odds = (kColorTrust * log_ratio(color_density(regions, inside, 1),
                                              color_density(regions, 1 - inside, 1), 1e-4))
                         .exp();
  for (int round = 0; round < kVotingRounds; ++round) {
    cv::Mat1f next = object.clone();
    for_pixels(band, [&](int column, int row) {
      const float share = vote(colors, object, cv::Point(column, row), colors(row, column), 6, 2);
      const double weight = share * share * odds[regions.color_bins(row, column)];
      next(row, column) = static_cast<float>(weight / (weight + (1 - share) * (1 - share)));
    });
    object = next;
  }
  cv::GaussianBlur(object, object, {5, 5}, 1.1);

  Image sureness = blank_image(photo.width, photo.height, 1);
  cv::Mat1b full = view(sureness);
  cv::Mat1b small;
  object.convertTo(small, CV_8U, 255);
  cv::resize(small, full, full.size(), 0, 0, cv::INTER_LINEAR);
  if (full.size() == small.size()) return sureness;
  const cv::Mat3b pixels = view(photo);
  const float scale = static_cast<float>(small.cols) / static_cast<float>(full.cols);
  const float scale_down = static_cast<float>(small.rows) / static_cast<float>(full.rows);
  cv::Mat1b unsure;
  cv::inRange(full, 16, 239, unsure);
  for_pixels(unsure, [&](int column, int row) {
    const cv::Point2f at((static_cast<float>(column) + 0.5F) * scale - 0.5F,
                         (static_cast<float>(row) + 0.5F) * scale_down - 0.5F);
    full(row, column) =
        cv::saturate_cast<std::uint8_t>(0.25F * static_cast<float>(full(row, column)) +
                                        0.75F * 255 * vote(colors, object, at, pixels(row, column), 2, 1));
  });
  return sureness;
}

Image region_image(const Regions& regions, const Vector& values, cv::Size size) {
  cv::Mat1b grey;
  regions.paint(values).convertTo(grey, CV_8U, 255);
  cv::resize(grey, grey, size, 0, 0, cv::INTER_LINEAR);
  return to_image(grey);
}

Image to_mask(Image sureness, const Image& marks) {
  for (std::uint8_t& pixel : sureness.pixels) pixel = pixel > 127 ? 255 : 0;
  for (std::size_t i = 0; i < marks.pixels.size(); ++i) {
    if (marks.pixels[i] != kUnmarked) sureness.pixels[i] = marks.pixels[i] == kForeground ? 255 : 0;
  }
  return sureness;
}

void check_photo(const Image& photo, const Image& marks) {
  const std::size_t pixels = static_cast<std::size_t>(photo.width) * photo.height;
  if (photo.width < 1 || photo.height < 1 || photo.channels != 3 || photo.pixels.size() != 3 * pixels) {
    throw std::invalid_argument("a photo must have pixels, in three channels");
  }
  if (marks.pixels.empty()) return;
  if (marks.width != photo.width || marks.height != photo.height || marks.pixels.size() != pixels) {
    throw std::invalid_argument(fmt::format("the marks must be one channel of {} x {} pixels, like the photo",
                                            photo.width, photo.height));
  }
  if (*std::max_element(marks.pixels.begin(), marks.pixels.end()) > kBackground)
    throw std::invalid_argument("a mark must be 0, 1 or 2");
}

}  // namespace sdcut::app
