#include "networks/sam_decoder.hpp"

#include <cmath>
#include <numbers>

namespace sdcut::networks {
namespace {

constexpr Size kWidth = SamFeatures::kChannels;
constexpr Size kCells = SamFeatures::kGrid * SamFeatures::kGrid;
constexpr Size kHeads = 8;
constexpr Size kHidden = 2048;
constexpr Size kIouToken = 1, kFirstMaskToken = 2;
constexpr float kEpsilon = 1e-5F;

/// A transposed convolution of 2 x 2 and step 2: each cell gives its four finer cells, one after the other.
Linear upscaling(const Checkpoint& file, const std::string& name, Size in, Size out) {
  const View stored = file.matrix(name + ".weight", {in, out, 2, 2});
  const Tensor weights(4 * out, in);
  for (Size row = 0; row < weights.rows; ++row)
    for (Size k = 0; k < in; ++k) weights[row][k] = stored[k][row % out * 4 + row / out];
  Tensor bias(1, 4 * out);
  copy(file.row(name + ".bias", {out}), bias.reshaped(out));
  return {weights, std::move(bias)};
}

std::array<Linear, 3> perceptron(const Checkpoint& file, const std::string& name, Size outputs) {
  return {Linear(file, name + ".proj_in", {kWidth, kWidth}),
          Linear(file, name + ".layers.0", {kWidth, kWidth}),
          Linear(file, name + ".proj_out", {outputs, kWidth})};
}

Tensor apply(const std::array<Linear, 3>& layers, View token) {
  Tensor values = layers[0](token);
  for (const Size k : {1, 2}) {
    relu(values);
    values = layers.at(k)(values);
  }
  return values;
}

}  // namespace

SamDecoder::Attention::Attention(const Checkpoint& file, const std::string& name, Size inner)
    : query(file, name + ".q_proj", {inner, kWidth}),
      key(file, name + ".k_proj", {inner, kWidth}),
      value(file, name + ".v_proj", {inner, kWidth}),
      out(file, name + ".o_proj", {kWidth, inner}) {}

SamDecoder::SamDecoder(const Checkpoint& file)
    : frequencies_(
          clone(file.matrix("prompt_encoder.shared_embedding.positional_embedding", {2, kWidth / 2}))),
      image_positions_(kCells, kWidth),
      output_tokens_(kFirstMaskToken + SamMasks::kCount, kWidth),
      point_kinds_(clone(file.matrix("prompt_encoder.point_embed.weight", {4, kWidth}))),
      no_point_(file.row("prompt_encoder.not_a_point_embed.weight", {1, kWidth})),
      no_mask_(file.row("prompt_encoder.no_mask_embed.weight", {1, kWidth})),
      mask_layers_{convolution(file, "prompt_encoder.mask_embed.conv1", 4, 1, 2),
                   convolution(file, "prompt_encoder.mask_embed.conv2", 16, 4, 2),
                   convolution(file, "prompt_encoder.mask_embed.conv3", kWidth, 16, 1)},
      mask_norms_{LayerNorm(file, "prompt_encoder.mask_embed.layer_norm1", 4),
                  LayerNorm(file, "prompt_encoder.mask_embed.layer_norm2", 16)},
      last_attention_(file, "mask_decoder.transformer.final_attn_token_to_image", kWidth / 2),
      last_norm_(file, "mask_decoder.transformer.layer_norm_final_attn", kWidth, kEpsilon),
      upscalings_{upscaling(file, "mask_decoder.upscale_conv1", kWidth, SamFeatures::kMiddleChannels),
                  upscaling(file, "mask_decoder.upscale_conv2", SamFeatures::kMiddleChannels,
                            SamFeatures::kFineChannels)},
      upscaling_norm_(file, "mask_decoder.upscale_layer_norm", SamFeatures::kMiddleChannels),
      iou_head_(perceptron(file, "mask_decoder.iou_prediction_head", SamMasks::kCount)) {
  copy(file.matrix("mask_decoder.obj_score_token.weight", {1, kWidth}), output_tokens_.some_rows(0, 1));
  copy(file.matrix("mask_decoder.iou_token.weight", {1, kWidth}), output_tokens_.some_rows(kIouToken, 1));
  copy(file.matrix("mask_decoder.mask_tokens.weight", {SamMasks::kCount, kWidth}),
       output_tokens_.some_rows(kFirstMaskToken, SamMasks::kCount));
  for (Size k = 0; k < SamMasks::kCount; ++k)
    mask_heads_.at(k) = perceptron(file, "mask_decoder.output_hypernetworks_mlps." + std::to_string(k),
                                   SamFeatures::kFineChannels);
  for (Size k = 0; k < std::ssize(blocks_); ++k) {
    const std::string name = "mask_decoder.transformer.layers." + std::to_string(k);
    const auto norm = [&](int number) {
      return LayerNorm(file, name + ".layer_norm" + std::to_string(number), kWidth, kEpsilon);
    };
    blocks_.at(k) = {{file, name + ".self_attn", kWidth},
                     {file, name + ".cross_attn_token_to_image", kWidth / 2},
                     {file, name + ".cross_attn_image_to_token", kWidth / 2},
                     {norm(1), norm(2), norm(3), norm(4)},
                     {file, name + ".mlp.proj_in", {kHidden, kWidth}},
                     {file, name + ".mlp.proj_out", {kWidth, kHidden}}};
  }
  for_tiles(kCells, [&](Size first, Size count) {
    const auto centre = [](Size index) { return (static_cast<float>(index) + 0.5F) / SamFeatures::kGrid; };
    for (Size cell = first; cell < first + count; ++cell)
      embed_position(centre(cell % SamFeatures::kGrid), centre(cell / SamFeatures::kGrid),
                     image_positions_[cell]);
  });
}

// Random Fourier features (Tancik et al., 2020).
void SamDecoder::embed_position(float x, float y, float* out) const {
  for (Size k = 0; k < frequencies_.columns; ++k) {
    const float angle =
        2 * std::numbers::pi_v<float> * ((2 * x - 1) * frequencies_[0][k] + (2 * y - 1) * frequencies_[1][k]);
    out[k] = std::sin(angle);
    out[frequencies_.columns + k] = std::cos(angle);
  }
}

Tensor SamDecoder::embed_points(const SamPrompt& prompt) const {
  Tensor tokens(output_tokens_.rows + std::ssize(prompt.points) + 1, kWidth);
  Size row = output_tokens_.rows;
  copy(output_tokens_, tokens.some_rows(0, row));
  for (const auto& [x, y, kind] : prompt.points) {
    embed_position(x, y, tokens[row]);
    add(point_kinds_.some_rows(kind, 1), tokens.some_rows(row++, 1));
  }
  copy(no_point_, tokens.some_rows(row, 1));
  return tokens;
}

Tensor SamDecoder::add_mask(View coarse, const float* logits) const {
  Tensor image(kCells, kWidth);
  constexpr Size kGrid = SamFeatures::kGrid;
  for_tiles(kCells, [&](Size first, Size count) {  // Each tile is whole rows of the grid.
    const View own = image.some_rows(first, count);
    copy(coarse.some_rows(first, count), own);
    if (logits == nullptr) return add(no_mask_, own);
    View level{const_cast<float*>(logits) + 16 * first, 4 * count / kGrid, SamMasks::kSide};
    Tensor halved;
    for (Size k = 0, channels = 1; k < 2; ++k, channels = halved.columns) {
      halved = mask_layers_.at(k)(patches(level, channels, 2, 2));
      mask_norms_.at(k).in_place(halved);
      gelu(halved);
      level = halved.reshaped(2 * kGrid * halved.columns);
    }
    mask_layers_[2](halved, own, Writing::add);
  });
  return image;
}

void SamDecoder::look_at_image(const Attention& attention, View prompt, View image, View tokens) const {
  const Tensor keys(kCells, kWidth / 2);
  const Tensor values(kCells, kWidth / 2);
  for_tiles(kCells, [&](Size first, Size count) {
    attention.key(sum(image.some_rows(first, count), image_positions_.some_rows(first, count)),
                  keys.some_rows(first, count));
    attention.value(image.some_rows(first, count), values.some_rows(first, count));
  });
  attention.out(attend(attention.query(sum(tokens, prompt)), keys, values, kHeads), tokens, Writing::add);
}

void SamDecoder::look_at_tokens(const TwoWayBlock& block, View prompt, View tokens, View image) const {
  const Attention& attention = block.image_to_tokens;
  const Tensor queries(kCells, kWidth / 2);
  for_tiles(kCells, [&](Size first, Size count) {
    attention.query(sum(image.some_rows(first, count), image_positions_.some_rows(first, count)),
                    queries.some_rows(first, count));
  });
  const Tensor attended =
      attend(queries, attention.key(sum(tokens, prompt)), attention.value(tokens), kHeads);
  for_tiles(kCells, [&](Size first, Size count) {
    attention.out(attended.some_rows(first, count), image.some_rows(first, count), Writing::add);
    block.norms[3].in_place(image.some_rows(first, count));
  });
}

Tensor SamDecoder::draw_masks(const SamFeatures& features, View image, View classifiers) const {
  const Factor classify(classifiers, Transposed::yes);
  Tensor logits(SamMasks::kCount, SamMasks::kSide * SamMasks::kSide);
  for_tiles(kCells, [&](Size first, Size count) {
    const Tensor doubled = upscalings_[0](image.some_rows(first, count));
    const View middle = doubled.reshaped(SamFeatures::kMiddleChannels);
    add(features.middle.some_rows(4 * first, 4 * count), middle);
    upscaling_norm_.in_place(middle);
    gelu(middle);
    const Tensor redoubled = upscalings_[1](middle);
    const View fine = redoubled.reshaped(SamFeatures::kFineChannels);
    add(features.fine.some_rows(16 * first, 16 * count), fine);
    gelu(fine);
    const Tensor own(fine.rows, SamMasks::kCount);
    classify.multiply(fine, nullptr, own);
    for (Size pixel = 16 * first; pixel < 16 * (first + count); ++pixel) {
      const float* values =
          own[SamFeatures::fine_row(pixel % SamMasks::kSide, pixel / SamMasks::kSide) - 16 * first];
      for (Size mask = 0; mask < SamMasks::kCount; ++mask) logits[mask][pixel] = values[mask];
    }
  });
  return logits;
}

SamMasks SamDecoder::operator()(const SamFeatures& features, const SamPrompt& prompt) const {
  // The prompt's tokens are added to the queries and the keys of every attention, as their positions.
  const Tensor given = embed_points(prompt);
  const Tensor image = add_mask(features.coarse, prompt.logits);
  const Tensor tokens = clone(given);
  for (const TwoWayBlock& block : blocks_) {
    const bool first = &block == blocks_.data();
    const Attention& among = block.among_tokens;
    const Tensor placed = first ? clone(tokens) : sum(tokens, given);
    among.out(attend(among.query(placed), among.key(placed), among.value(tokens), kHeads), tokens,
              first ? Writing::replace : Writing::add);
    block.norms[0].in_place(tokens);
    look_at_image(block.tokens_to_image, given, image, tokens);
    block.norms[1].in_place(tokens);
    const Tensor hidden = block.widen(tokens);
    relu(hidden);
    block.narrow(hidden, tokens, Writing::add);
    block.norms[2].in_place(tokens);
    look_at_tokens(block, given, tokens, image);
  }
  look_at_image(last_attention_, given, image, tokens);
  last_norm_.in_place(tokens);

  const Tensor classifiers(SamMasks::kCount, SamFeatures::kFineChannels);
  for (Size k = 0; k < SamMasks::kCount; ++k)
    copy(apply(mask_heads_.at(k), tokens.some_rows(kFirstMaskToken + k, 1)), classifiers.some_rows(k, 1));
  SamMasks masks{draw_masks(features, image, classifiers), {}};
  const Tensor ious = apply(iou_head_, tokens.some_rows(kIouToken, 1));
  for (Size k = 0; k < SamMasks::kCount; ++k) masks.ious.at(k) = 1 / (1 + std::exp(-ious.data[k]));
  return masks;
}

}  // namespace sdcut::networks
