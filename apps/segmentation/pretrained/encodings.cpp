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

std::vector<networks::Tensor> listed(auto... tensors) {
  std::vector<networks::Tensor> list;
  (list.push_back(std::move(tensors)), ...);
  return list;
}

std::function<void()> stop_check(const Job& job) {
  return [&job] {
    if (job.past_deadline()) throw EncodingStopped();
  };
}

cv::Size patch_grid(const Image& photo) {
  const int across = std::clamp(cvRound(std::sqrt(kPatches * photo.width / photo.height)),
                                cvRound(kPatches / kMostPatchesAcross), kMostPatchesAcross);
  return {across, cvRound(kPatches / across)};
}

}  // namespace

/// What a network is shown, and what it makes of that.
struct Encodings::Input {
  const networks::Published& network;
  bool whole;
  cv::Mat3b colors;
  Shapes shapes;
  std::function<std::vector<networks::Tensor>(const networks::Pixels&)> encode;
};

Encodings::Input Encodings::sam_input(const cv::Rect& frame, const std::filesystem::path& weights,
                                      const Job& job) const {
  using networks::SamFeatures;
  constexpr int kSide = networks::Sam::kSide;
  constexpr networks::Size kCells = SamFeatures::kGrid * SamFeatures::kGrid;
  return {networks::kSam,
          frame == whole(),
          stretched(view(photo_)(frame), {kSide, kSide}),
          {{kCells, SamFeatures::kChannels},
           {4 * kCells, SamFeatures::kMiddleChannels},
           {16 * kCells, SamFeatures::kFineChannels}},
          [&](const networks::Pixels& pixels) {
            auto [coarse, middle, fine] = networks::load_sam(weights)->encode(pixels, stop_check(job));
            return listed(std::move(coarse), std::move(middle), std::move(fine));
          }};
}

Encodings::Input Encodings::dino_input(const std::filesystem::path& weights, const Job& job) const {
  using networks::Dino;
  const cv::Size grid = patch_grid(photo_);
  return {networks::kDino,
          true,
          stretched(view(photo_), grid * static_cast<int>(Dino::kPatch)),
          {{1 + grid.area(), Dino::kWidth}, {Dino::kHeads, 1 + grid.area()}},
          [&](const networks::Pixels& pixels) {
            auto [tokens, attention] = networks::load_dino(weights)->encode(pixels, stop_check(job));
            return listed(std::move(tokens), std::move(attention));
          }};
}

std::string Encodings::record_of(const Input& input) const {
  const std::string key = cache_->key(input.network, pixels_of(input.colors));
  if (input.whole && !records_.empty()) {
    const std::string_view given = find_record(records_, key, input.shapes);
    if (given.empty())
      throw std::invalid_argument(
          "the features are damaged, or are not those of this photo and these weights");
    return std::string(given);
  }
  std::string record = cache_->find(key);
  if (!find_record(record, key, input.shapes).empty()) return record;
  record = pack_features(key, input.encode(pixels_of(input.colors)));
  cache_->keep(key, record);
  return record;
}

std::vector<networks::Tensor> Encodings::features_of(const Input& input) const {
  return cache_ == nullptr ? input.encode(pixels_of(input.colors))
                           : unpack_features(record_of(input), input.shapes);
}

std::string Encodings::records(const std::filesystem::path& weights, const Job& job) const {
  return record_of(dino_input(weights, job)) + record_of(sam_input(whole(), weights, job));
}

std::shared_ptr<const SamView> Encodings::view_of(const cv::Rect& frame, const std::filesystem::path& weights,
                                                  const Job& job) const {
  const std::scoped_lock hold(guard_);
  auto network = networks::load_sam(weights);
  auto found = std::find_if(views_.begin(), views_.end(),
                            [&](const auto& own) { return own->frame == frame && own->network == network; });
  if (found == views_.end()) {
    std::vector<networks::Tensor> levels = features_of(sam_input(frame, weights, job));
    if (views_.size() == kMostViews) views_.pop_back();
    found = views_.insert(
        views_.end(),
        std::make_shared<const SamView>(SamView{
            std::move(network), frame, {std::move(levels[0]), std::move(levels[1]), std::move(levels[2])}}));
  }
  std::rotate(views_.begin(), found, found + 1);
  return views_.front();
}

std::shared_ptr<const PatchTokens> Encodings::patches(const std::filesystem::path& weights,
                                                      const Job& job) const {
  const std::scoped_lock hold(guard_);
  if (patches_ && patch_weights_ == weights) return patches_;
  const std::vector<networks::Tensor> features = features_of(dino_input(weights, job));
  const auto matrix = [&](int k) {
    return Eigen::Map<const detail::Rows<float>>(features[k].data, features[k].rows, features[k].columns);
  };
  const cv::Size grid = patch_grid(photo_);
  PatchTokens made{matrix(0).bottomRows(grid.area()), matrix(0).row(0).normalized(),
                   matrix(1).rightCols(grid.area()).colwise().sum().transpose(), grid};
  for (auto token : made.tokens.rowwise()) token.normalize();
  made.attention /= std::max(made.attention.mean(), std::numeric_limits<float>::min());
  patch_weights_ = weights;
  return patches_ = std::make_shared<const PatchTokens>(std::move(made));
}

}  // namespace sdcut::app
