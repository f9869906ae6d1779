#include "segmentation/pretrained/encodings.hpp"

#include <opencv2/imgproc.hpp>

#include "networks/dino.hpp"
#include "networks/published.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kMostViews = 4;  // Each takes 16 MB.
constexpr double kPatches = 1000;
constexpr int kMostPatchesAcross = 100;

cv::Mat3b stretched(const cv::Mat& colors, cv::Size size) {
  // One axis at a time, since OpenCV averages only if both shrink.
  cv::Mat3b narrow;
  cv::Mat3b result;
  cv::resize(colors, narrow, {std::min(size.width, colors.cols), std::min(size.height, colors.rows)}, 0, 0,
             cv::INTER_AREA);
  cv::resize(narrow, result, size, 0, 0, cv::INTER_LINEAR);
  return result;
}

networks::Pixels pixels_of(const cv::Mat3b& colors) { return {colors.data, colors.cols, colors.rows}; }

std::function<void()> stop_check(const Job& job) {
  return [&job] {
    if (job.hurried()) throw EncodingStopped();
  };
}

}  // namespace

std::shared_ptr<const SamView> Encodings::view_of(const cv::Rect& frame, const std::filesystem::path& weights,
                                                  const Job& job) const {
  const std::scoped_lock hold(guard_);
  auto network = networks::load_sam(weights);
  auto found = std::find_if(views_.begin(), views_.end(),
                            [&](const auto& own) { return own->frame == frame && own->network == network; });
  if (found == views_.end()) {
    constexpr int kSide = networks::Sam::kSide;
    networks::SamFeatures features =
        network->encode(pixels_of(stretched(view(photo_)(frame), {kSide, kSide})), stop_check(job));
    if (views_.size() == kMostViews) views_.pop_back();
    found = views_.insert(views_.end(), std::make_shared<const SamView>(
                                            SamView{std::move(network), frame, std::move(features)}));
  }
  std::rotate(views_.begin(), found, found + 1);
  return views_.front();
}

std::shared_ptr<const PatchTokens> Encodings::patches(const std::filesystem::path& weights,
                                                      const Job& job) const {
  const std::scoped_lock hold(guard_);
  if (patches_ && patch_weights_ == weights) return patches_;
  const int across = std::clamp(cvRound(std::sqrt(kPatches * photo_.width / photo_.height)),
                                cvRound(kPatches / kMostPatchesAcross), kMostPatchesAcross);
  const cv::Size grid(across, cvRound(kPatches / across));
  const networks::Tensor all = networks::load_dino(weights)->encode(
      pixels_of(stretched(view(photo_), grid * static_cast<int>(networks::Dino::kPatch))), stop_check(job));
  networks::Tensor tokens = clone(all.some_rows(1, grid.area()));
  for (Index k = 0; k < tokens.rows; ++k) Eigen::Map<Eigen::VectorXf>(tokens[k], tokens.columns).normalize();
  patch_weights_ = weights;
  return patches_ = std::make_shared<const PatchTokens>(PatchTokens{std::move(tokens), grid});
}

}  // namespace sdcut::app
