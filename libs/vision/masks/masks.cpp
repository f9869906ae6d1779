#include "vision/masks/masks.hpp"

#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "job/job.hpp"

namespace sdcut::app {
namespace {

constexpr float kColorSpread = 14.0F;  // In RGB units.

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

Image enlarge(const Image& photo, const cv::Mat3b& colors, const cv::Mat1f& object) {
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
  for_ranges(std::ssize(sureness.pixels), 1 << 18, [&](Index begin, Index end) {
    std::uint8_t* __restrict pixels = sureness.pixels.data();
    const std::uint8_t* __restrict given = marks.pixels.data();
    for (Index i = begin; i < end; ++i) pixels[i] = pixels[i] > 127 ? 255 : 0;
    if (marks.pixels.empty()) return;
    for (Index i = begin; i < end; ++i)
      pixels[i] = (given[i] == kUnmarked ? pixels[i] : 0) | (given[i] == kForeground ? 255 : 0);
  });
  return sureness;
}

void check_photo(const Image& photo, const Image& marks, int highest_mark) {
  const std::size_t pixels = static_cast<std::size_t>(photo.width) * photo.height;
  if (photo.width < 1 || photo.height < 1 || photo.channels != 3 || photo.pixels.size() != 3 * pixels) {
    throw std::invalid_argument("a photo must have pixels, in three channels");
  }
  if (marks.pixels.empty()) return;
  if (marks.width != photo.width || marks.height != photo.height || marks.channels != 1 ||
      marks.pixels.size() != pixels) {
    throw std::invalid_argument(fmt::format("the marks must be one channel of {} x {} pixels, like the photo",
                                            photo.width, photo.height));
  }
  if (cv::norm(view(marks), cv::NORM_INF) > highest_mark)
    throw std::invalid_argument("a mark must be 0, 1 or 2");
}

void check_prior(const Image& photo, const Image& prior) {
  if (prior.pixels.empty()) return;
  if (prior.width != photo.width || prior.height != photo.height || prior.channels != 1 ||
      3 * prior.pixels.size() != photo.pixels.size())
    throw std::invalid_argument(fmt::format("the prior must be one channel of {} x {} pixels, like the photo",
                                            photo.width, photo.height));
}

cv::Rect box_within(const Image& photo, const Box& box, cv::Size size) {
  const auto [left, top, right, bottom] = box;
  if (std::max(left, 0) > std::min(right, photo.width - 1) ||
      std::max(top, 0) > std::min(bottom, photo.height - 1)) {
    throw std::invalid_argument(
        fmt::format("the box {},{},{},{} (left, top, right, bottom) has no pixel of the photo of {} x {}",
                    left, top, right, bottom, photo.width, photo.height));
  }
  const auto place = [&](std::int64_t x, std::int64_t y) {
    return cv::Point(
        static_cast<int>(std::clamp<std::int64_t>(x, 0, photo.width - 1) * size.width / photo.width),
        static_cast<int>(std::clamp<std::int64_t>(y, 0, photo.height - 1) * size.height / photo.height));
  };
  return {place(left, top), place(right, bottom) + cv::Point(1, 1)};
}

Image with_box(const Image& photo, const Image& marks, const std::optional<Box>& box) {
  Image all = blank_image(photo.width, photo.height, 1, kBackground);
  const cv::Size size(photo.width, photo.height);
  const cv::Rect inside = box ? box_within(photo, *box, size) : cv::Rect({}, size);
  view(all)(inside).setTo(kUnmarked);
  if (!marks.pixels.empty()) view(marks)(inside).copyTo(view(all)(inside));
  return all;
}

cv::Mat1f shrink_prior(const Image& prior, cv::Size size) {
  cv::Mat1f chances;
  if (prior.pixels.empty()) return chances;
  cv::Mat1b small;
  cv::resize(view(prior), small, size, 0, 0, cv::INTER_AREA);
  small.convertTo(chances, CV_32F, 1.0 / 255);
  return chances;
}

}  // namespace sdcut::app
