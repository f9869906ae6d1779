// Segment Anything 2.1 tiny (Ravi et al., 2024), for single images: an encoder that sees the image once, and
// a light decoder that turns its features and a prompt into masks.
#pragma once

#include "networks/hiera.hpp"
#include "networks/sam_decoder.hpp"

namespace sdcut::networks {

/// Any thread may use it.
class Sam {
 public:
  static constexpr Size kSide = Hiera::kSide;  // The image is stretched to a square of this side.

  explicit Sam(const Checkpoint& file);

  /// `check` is called between steps, and may throw to end the work.
  [[nodiscard]] SamFeatures encode(
      const Pixels& image, const std::function<void()>& check = [] {}) const;
  /// Throws std::invalid_argument, with the file's name, if the weights give values that are not finite.
  [[nodiscard]] SamMasks decode(const SamFeatures& features, const SamPrompt& prompt) const;

 private:
  std::string name_;
  Hiera trunk_;
  std::array<Linear, 4> neck_;  // For each stage: the feature pyramid's lateral connection.
  SamDecoder decoder_;
};

}  // namespace sdcut::networks
