// SAM's prompt encoder and mask decoder (Kirillov et al., 2023, appendix A), with SAM 2's finer skip
// connections.
#pragma once

#include "networks/layers.hpp"

namespace sdcut::networks {

/// An image, at a sixteenth, an eighth and a quarter of its size.
struct SamFeatures {
  static constexpr Size kGrid = 64;
  static constexpr Size kChannels = 256, kMiddleChannels = 64, kFineChannels = 32;

  /// The four cells within a coarser one follow each other, which is how the decoder makes them.
  static Size middle_row(Size x, Size y) { return (y / 2 * kGrid + x / 2) * 4 + y % 2 * 2 + x % 2; }
  static Size fine_row(Size x, Size y) { return middle_row(x / 2, y / 2) * 4 + y % 2 * 2 + x % 2; }

  Tensor coarse, middle, fine;
};

struct SamPrompt {
  enum Kind { kBackground, kObject, kTopLeft, kBottomRight };  // A box is two points, its corners.
  struct Point {
    float x, y;  // As shares of the image's width and height.
    Kind kind;
  };
  std::vector<Point> points;
  const float* logits = nullptr;  // Of an earlier mask, or null.
};

struct SamMasks {
  static constexpr Size kSide = 4 * SamFeatures::kGrid;
  /// The first is for a prompt that leaves no doubt. The other three are rival readings of one that does.
  static constexpr Size kCount = 4;

  Tensor logits;                   // A row for each mask, with its pixels row by row.
  std::array<float, kCount> ious;  // What the network expects of each.
};

class SamDecoder {
 public:
  explicit SamDecoder(const Checkpoint& file);
  [[nodiscard]] SamMasks operator()(const SamFeatures& features, const SamPrompt& prompt) const;

 private:
  /// Attention between its own projections, which may be narrower than the tokens.
  struct Attention {
    Attention() = default;
    Attention(const Checkpoint& file, const std::string& name, Size inner);
    Linear query, key, value, out;
  };
  struct TwoWayBlock {
    Attention among_tokens, tokens_to_image, image_to_tokens;
    std::array<LayerNorm, 4> norms;
    Linear widen, narrow;
  };
  using Perceptron = std::array<Linear, 3>;

  void embed_position(float x, float y, float* out) const;
  [[nodiscard]] Tensor embed_points(const SamPrompt& prompt) const;
  [[nodiscard]] Tensor add_mask(View coarse, const float* logits) const;
  void look_at_image(const Attention& attention, View prompt, View image, View tokens) const;
  void look_at_tokens(const TwoWayBlock& block, View prompt, View tokens, View image) const;
  [[nodiscard]] Tensor draw_masks(const SamFeatures& features, View image, View classifiers) const;

  Tensor frequencies_, image_positions_;
  Tensor output_tokens_;  // For the object's presence, the IoUs and each mask.
  Tensor point_kinds_, no_point_, no_mask_;
  std::array<Linear, 3> mask_layers_;
  std::array<LayerNorm, 2> mask_norms_;
  std::array<TwoWayBlock, 2> blocks_;
  Attention last_attention_;
  LayerNorm last_norm_;
  std::array<Linear, 2> upscalings_;
  LayerNorm upscaling_norm_;
  std::array<Perceptron, SamMasks::kCount> mask_heads_;
  Perceptron iou_head_;
};

}  // namespace sdcut::networks
