#include "vision/masks/matte.hpp"

#include <opencv2/imgproc.hpp>

#include "job/job.hpp"

namespace sdcut::app {
namespace {

constexpr double kMatteBand = 0.014;  // Of the photo's extent, on each side of the outline.
constexpr int kMatteTile = 256;
constexpr int kMatteRounds = 2;
// Squared colour differences, with colours from 0 to 1.
constexpr float kAlikeSides = 0.004F;   // Where the two sides differ by less, the mask decides.
constexpr float kUnexplained = 0.006F;  // So it does where a pixel is this far from any blend of them.
constexpr float kAlphaNoise = 0.1F;
constexpr float kTextureDoubt = 3;

cv::Mat box_mean(const cv::Mat& image, int radius) {
  cv::Mat mean;
  cv::blur(image, mean, {2 * radius + 1, 2 * radius + 1});
  return mean;
}

/// The weighted mean colour around each pixel. The nearest pixels that have any weight decide.
cv::Mat3f nearby_color(const cv::Mat3f& colors, const cv::Mat1f& weights, int radius) {
  cv::Mat4f weighted(colors.size());
  for (std::size_t i = 0; i < colors.total(); ++i)
    weighted[0][i] = weights[0][i] * cv::Vec4f(colors[0][i][0], colors[0][i][1], colors[0][i][2], 1);
  const cv::Mat4f sums = box_mean(weighted, radius / 2 + 1) + 0.1 * box_mean(weighted, radius + 1) +
                         0.002 * box_mean(weighted, 3 * radius);
  cv::Mat3f means = colors.clone();
  for (std::size_t i = 0; i < colors.total(); ++i) {
    if (const cv::Vec4f& sum = sums[0][i]; sum[3] > 1e-6F)
      means[0][i] = cv::Vec3f(sum[0], sum[1], sum[2]) / sum[3];
  }
  return means;
}

cv::Mat4b matte_tile(const cv::Mat3b& photo, const cv::Mat1b& mask, int radius) {
  cv::Mat3f colors;
  cv::Mat1f hard;
  photo.convertTo(colors, CV_32F, 1.0 / 255);
  mask.convertTo(hard, CV_32F, 1.0 / 255);
  const cv::Mat1f around = box_mean(hard, radius);
  const cv::Mat1f soft = box_mean(hard, radius / 8 + 1);
  cv::Mat1f alpha = hard.clone();
  cv::Mat1f object = hard.mul(around.mul(around));
  cv::Mat1f background = (1 - hard).mul((1 - around).mul(1 - around));
  cv::Mat4b result(photo.size());
  for (int round = 0; round < kMatteRounds; ++round) {
    cv::pow(object, 4, object);
    cv::pow(background, 4, background);
    const cv::Mat3f front = nearby_color(colors, object, radius);
    const cv::Mat3f back = nearby_color(colors, background, radius);
    // A side whose own colours vary tells little about any one pixel.
    const cv::Mat3f squares = colors.mul(colors);
    const cv::Mat3f variety = nearby_color(squares, object, radius) - front.mul(front) +
                              nearby_color(squares, background, radius) - back.mul(back);
    for (std::size_t i = 0; i < colors.total(); ++i) {
      const float openness = std::clamp(12 * std::min(around[0][i], 1 - around[0][i]) - 0.01F, 0.0F, 1.0F);
      const cv::Vec3f span = front[0][i] - back[0][i];
      const cv::Vec3f offset = colors[0][i] - back[0][i];
      const float blend = std::clamp(offset.dot(span) / (span.dot(span) + 1e-9F), 0.0F, 1.0F);
      const cv::Vec3f rest = offset - blend * span;
      const float allowed = kUnexplained + 0.1F * span.dot(span);
      const float trust =
          openness * span.dot(span) /
          (span.dot(span) + kAlikeSides + kTextureDoubt * std::abs(variety[0][i].dot(cv::Vec3f::all(1)))) *
          allowed / (allowed + rest.dot(rest));
      const float raw = soft[0][i] + trust * (blend - soft[0][i]);
      const float own = alpha[0][i] = std::clamp((raw - kAlphaNoise) / (1 - 2 * kAlphaNoise), 0.0F, 1.0F);
      object[0][i] = own * std::min(1.0F, 0.3F + around[0][i]);
      background[0][i] = (1 - own) * std::min(1.0F, 1.3F - around[0][i]);
      // The pixel less the background's share; where little is left of it, the nearby object's colour.
      const cv::Vec3f pure =
          255 * (front[0][i] + own * (offset - own * span) / (own * own + (1 - own) * (1 - own)));
      const cv::Vec3b color = own > 0 ? cv::Vec3b(pure) : cv::Vec3b();
      result[0][i] = {color[0], color[1], color[2], cv::saturate_cast<std::uint8_t>(255 * own)};
    }
  }
  return result;
}

}  // namespace

Image matte_of(const Image& photo, const Image& mask) {
  Image cutout = blank_image(photo.width, photo.height, 4);
  const cv::Mat3b colors = view(photo);
  const cv::Mat1b inside = view(mask);
  cv::Mat4b out = view(cutout);
  const int radius = std::clamp(cvRound(kMatteBand * std::sqrt(static_cast<double>(inside.total()))), 2, 32);
  const int across = (photo.width + kMatteTile - 1) / kMatteTile;
  const auto one_tile = [&](Index k) {
    const cv::Rect whole({}, inside.size());
    const cv::Rect tile = cv::Rect(static_cast<int>(k % across) * kMatteTile,
                                   static_cast<int>(k / across) * kMatteTile, kMatteTile, kMatteTile) &
                          whole;
    const auto grown = [&](int by) { return (tile - cv::Point(by, by) + cv::Size(2 * by, 2 * by)) & whole; };
    const int covered = cv::countNonZero(inside(grown(radius)));
    if (covered == grown(radius).area()) return cv::cvtColor(colors(tile), out(tile), cv::COLOR_RGB2RGBA);
    const cv::Rect window = grown(3 * radius);
    if (covered > 0)
      matte_tile(colors(window), inside(window) > 0, radius)(tile - window.tl()).copyTo(out(tile));
  };
  parallel_for(Index{across} * ((photo.height + kMatteTile - 1) / kMatteTile), one_tile, Pieces::uneven);
  return cutout;
}

}  // namespace sdcut::app
