#include "cosegmentation/pretrained/patches.hpp"

#include <opencv2/imgproc.hpp>

namespace sdcut::app {
namespace {

constexpr float kKernelSharpness = 12;  // Patches look alike by exp(this * (cosine - 1)).
constexpr float kAttentionFloor = 0.05F;
constexpr float kCentreFalloff =
    1.5F;  // Centrality is exp(-this * r^2), with r = 1 in the middle of each edge.
constexpr Index kPeakPatches = 30;

PatchValues values_of(const cv::Mat1f& image) {
  return Eigen::Map<const PatchValues>(image[0], static_cast<Index>(image.total()));
}

}  // namespace

Patches::Patches(const PatchTokens& seen)
    : grid(seen.grid),
      class_token(seen.class_token),
      step_(std::max(seen.tokens.cwiseAbs().maxCoeff(), 1e-9F) / INT8_MAX) {
  levels_ =
      seen.tokens.unaryExpr([this](float value) { return static_cast<std::int8_t>(cvRound(value / step_)); });
  attended = mean_token(seen.attention);
  salient = mean_token(seen.attention.array() - 1);

  Floats cues(count(), 3);
  for (int patch = 0; patch < count(); ++patch) {
    const int row = patch / grid.width;
    const double x = (2 * (patch % grid.width) + 1.0) / grid.width - 1;
    const double y = (2 * row + 1.0) / grid.height - 1;
    cues.row(patch) << 1, std::log(seen.attention[patch] + kAttentionFloor),
        static_cast<float>(std::exp(-kCentreFalloff * (x * x + y * y)));
  }
  Floats kernel = likeness_of(seen.tokens, seen.tokens);
  kernel = (kKernelSharpness * (kernel.array() - 1)).exp();
  kernel.diagonal().setZero();
  const Floats sums = detail::times(kernel, cues);
  log_attention = sums.col(1).array() / sums.col(0).array();
  centrality = sums.col(2).array() / sums.col(0).array();
}

Token Patches::mean_token(const PatchValues& weights) const {
  Token sum = Token::Zero(levels_.cols());
  for (Index patch = 0; patch < count(); ++patch) {
    if (weights[patch] != 0) sum += weights[patch] * levels_.row(patch).cast<float>();
  }
  return sum.normalized();
}

cv::Mat1f Patches::as_image(const PatchValues& values) const {
  cv::Mat1f image(grid);
  std::copy_n(values.data(), values.size(), image[0]);
  return image;
}

PatchValues Patches::coverage(const cv::Mat1b& mask) const {
  // OpenCV averages only if both axes shrink.
  cv::Mat1b large = mask;
  if (mask.cols < grid.width || mask.rows < grid.height)
    cv::resize(mask, large = cv::Mat1b(), grid * 4, 0, 0, cv::INTER_NEAREST);
  cv::Mat1b small;
  cv::resize(large, small, grid, 0, 0, cv::INTER_AREA);
  return values_of(cv::Mat1f(small)) / UINT8_MAX;
}

PatchValues Patches::blurred(const PatchValues& values, double radius) const {
  cv::Mat1f image = as_image(values);
  cv::GaussianBlur(image, image, {}, radius, radius, cv::BORDER_REFLECT);
  return values_of(image);
}

Floats likeness_of(const Floats& first, const Floats& second) {
  return detail::times<float>(first, second.transpose());
}

PatchValues likeness_to(const Floats& tokens, const Token& direction) {
  return likeness_of(tokens, direction).col(0);
}

PatchValues below_peak(const PatchValues& values) {
  PatchValues sorted = values;
  const Index peak = std::min(kPeakPatches, values.size());
  std::nth_element(sorted.data(), sorted.data() + peak - 1, sorted.data() + sorted.size(), std::greater());
  return values - sorted.head(peak).mean();
}

std::vector<Index> spread_over(Index count, Index most, Index first) {
  std::vector<Index> chosen(std::min(count, most));
  for (Index k = 0; k < std::ssize(chosen); ++k) chosen[k] = (first + k * count / std::ssize(chosen)) % count;
  return chosen;
}

}  // namespace sdcut::app
