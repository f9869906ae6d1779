// A photo as the networks have seen it. Encoding is most of the work, so each view is kept.
#pragma once

#include <filesystem>
#include <mutex>

#include "job/job.hpp"
#include "networks/sam.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {

/// Thrown if the time limit passes, or the user interrupts, before a network has seen the photo.
struct EncodingStopped {};

/// SAM's features of a part of the photo.
struct SamView {
  std::shared_ptr<const networks::Sam> network;
  cv::Rect frame;
  networks::SamFeatures features;
};

/// DINOv2's tokens of the photo's patches, row by row, each of length 1.
struct PatchTokens {
  networks::Tensor tokens;
  cv::Size grid;
};

/// Any thread may use it.
class Encodings {
 public:
  explicit Encodings(const Image& photo) : photo_(photo) {}

  [[nodiscard]] const Image& photo() const { return photo_; }
  [[nodiscard]] cv::Rect whole() const { return {0, 0, photo_.width, photo_.height}; }

  std::shared_ptr<const SamView> view_of(const cv::Rect& frame, const std::filesystem::path& weights,
                                         const Job& job) const;
  std::shared_ptr<const PatchTokens> patches(const std::filesystem::path& weights, const Job& job) const;

 private:
  const Image& photo_;
  mutable std::mutex guard_;
  mutable std::vector<std::shared_ptr<const SamView>> views_;  // The last used first.
  mutable std::shared_ptr<const PatchTokens> patches_;
  mutable std::filesystem::path patch_weights_;
};

}  // namespace sdcut::app
