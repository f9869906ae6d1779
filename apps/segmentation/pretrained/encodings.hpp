// A photo as the networks have seen it. Encoding is most of the work, so each view is kept.
#pragma once

#include <filesystem>
#include <mutex>

#include "job/job.hpp"
#include "networks/sam.hpp"
#include "numeric/blocks.hpp"
#include "pixels/view.hpp"
#include "segmentation/pretrained/feature_cache.hpp"

namespace sdcut::app {

/// Thrown if the time limit passes, or the user interrupts, before a network has seen the photo.
struct EncodingStopped {};

/// SAM's features of a part of the photo.
struct SamView {
  std::shared_ptr<const networks::Sam> network;
  cv::Rect frame;
  networks::SamFeatures features;
};

/// DINOv2's view of the photo. Each token has length 1.
struct PatchTokens {
  detail::Rows<float> tokens;  // Of the patches, row by row.
  Eigen::RowVectorXf class_token;
  Eigen::VectorXf attention;  // What the class token gives to each patch. Its mean is 1.
  cv::Size grid;
};

/// Any thread may use it.
class Encodings {
 public:
  /// With a cache, features always pass through its records, so that they are the same whether or not they
  /// were found. `records` is empty, or what records() gave for this photo. All three must outlive it.
  explicit Encodings(const Image& photo, const FeatureCache* cache = nullptr, std::string_view records = {})
      : photo_(photo), cache_(cache), records_(records) {}

  [[nodiscard]] const Image& photo() const { return photo_; }
  [[nodiscard]] cv::Rect whole() const { return {0, 0, photo_.width, photo_.height}; }

  std::shared_ptr<const SamView> view_of(const cv::Rect& frame, const std::filesystem::path& weights,
                                         const Job& job) const;
  std::shared_ptr<const PatchTokens> patches(const std::filesystem::path& weights, const Job& job) const;
  /// Both networks' features of the whole photo, as bytes. It needs a cache.
  [[nodiscard]] std::string records(const std::filesystem::path& weights, const Job& job) const;

 private:
  struct Input;
  [[nodiscard]] Input sam_input(const cv::Rect& frame, const std::filesystem::path& weights,
                                const Job& job) const;
  [[nodiscard]] Input dino_input(const std::filesystem::path& weights, const Job& job) const;
  [[nodiscard]] std::string record_of(const Input& input) const;
  [[nodiscard]] std::vector<networks::Tensor> features_of(const Input& input) const;

  const Image& photo_;
  const FeatureCache* cache_;
  std::string_view records_;
  mutable std::mutex guard_;
  mutable std::vector<std::shared_ptr<const SamView>> views_;  // The last used first.
  mutable std::shared_ptr<const PatchTokens> patches_;
  mutable std::filesystem::path patch_weights_;
};

}  // namespace sdcut::app
