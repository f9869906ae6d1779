// DINOv2 small (Oquab et al., 2024): a vision transformer whose patch tokens are alike where things are
// alike.
#pragma once

#include "networks/layers.hpp"

namespace sdcut::networks {

struct DinoFeatures {
  Tensor tokens;     // The class token, then a token for each patch, row by row.
  Tensor attention;  // For each head of the last block, a row of what the class token gives to each token.
};

/// Any thread may use it.
class Dino {
 public:
  static constexpr Size kPatch = 14;  // In pixels.
  static constexpr Size kWidth = 384, kHeads = 6;

  explicit Dino(const Checkpoint& file);

  /// The image's sides are multiples of a patch.
  /// `check` is called between steps, and may throw to end the work. Throws std::invalid_argument, with the
  /// file's name, if the weights give values that are not finite.
  [[nodiscard]] DinoFeatures encode(
      const Pixels& image, const std::function<void()>& check = [] {}) const;

 private:
  [[nodiscard]] Tensor embed(const Pixels& image) const;

  std::string name_;
  Linear stem_;
  Tensor class_token_, positions_;
  std::array<TransformerBlock, 12> blocks_;
  LayerNorm last_norm_;
};

}  // namespace sdcut::networks
