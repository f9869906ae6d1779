#include "networks/dino.hpp"

#include <cmath>
#include <numeric>
#include <span>
#include <stdexcept>

#include "networks/kernels.hpp"
#include "numeric/parallel.hpp"

namespace sdcut::networks {
namespace {

constexpr Size kTrainedGrid = 37;  // The position embedding is resized from this.

/// A layer, with the gain that follows each of its outputs (LayerScale; Touvron et al., 2021).
Linear scaled(const Checkpoint& file, const std::string& name, Size inputs, const std::string& gains) {
  const Tensor gain = file.row(gains + ".lambda1", {Dino::kWidth});
  const View stored = file.matrix(name + ".weight", {Dino::kWidth, inputs});
  const Tensor weights(Dino::kWidth, inputs);
  Tensor bias = file.row(name + ".bias", {Dino::kWidth});
  for (Size out = 0; out < Dino::kWidth; ++out) {
    bias.data[out] *= gain.data[out];
    std::transform(stored[out], stored[out] + inputs, weights[out],
                   [own = gain.data[out]](float value) { return own * value; });
  }
  return {weights, std::move(bias)};
}

Linear joint_qkv(const Checkpoint& file, const std::string& name) {
  const Tensor weights(3 * Dino::kWidth, Dino::kWidth);
  Tensor bias(1, 3 * Dino::kWidth);
  Size first = 0;
  for (const char* part : {".query", ".key", ".value"}) {
    copy(file.matrix(name + part + ".weight", {Dino::kWidth, Dino::kWidth}),
         weights.some_rows(first, Dino::kWidth));
    copy(file.row(name + part + ".bias", {Dino::kWidth}), bias.some_columns(first, Dino::kWidth));
    first += Dino::kWidth;
  }
  return {weights, std::move(bias)};
}

Tensor class_attention(View qkv) {
  constexpr Size kHeadWidth = Dino::kWidth / Dino::kHeads;
  Tensor shares(Dino::kHeads, qkv.rows);
  for (Size head = 0; head < Dino::kHeads; ++head) {
    const std::span own(shares[head], qkv.rows);
    const float* query = qkv[0] + head * kHeadWidth;
    for (Size token = 0; token < qkv.rows; ++token) {
      own[token] =
          std::inner_product(query, query + kHeadWidth, qkv[token] + Dino::kWidth + head * kHeadWidth, 0.0F) /
          std::sqrt(float{kHeadWidth});
    }
    const float most = *std::max_element(own.begin(), own.end());
    for (float& share : own) share = std::exp(share - most);
    const float total = std::accumulate(own.begin(), own.end(), 0.0F);
    for (float& share : own) share /= total;
  }
  return shares;
}

}  // namespace

Dino::Dino(const Checkpoint& file)
    : name_(file.name()),
      stem_(convolution(file, "embeddings.patch_embeddings.projection", kWidth, 3, kPatch)),
      class_token_(file.row("embeddings.cls_token", {1, 1, kWidth})),
      positions_(
          clone(file.matrix("embeddings.position_embeddings", {1, 1 + kTrainedGrid * kTrainedGrid, kWidth})
                    .reshaped(kWidth))),
      last_norm_(file, "layernorm", kWidth) {
  add(positions_.some_rows(0, 1), class_token_);
  detail::parallel_for(std::ssize(blocks_), [&](Size k) {
    const std::string own = "encoder.layer." + std::to_string(k);
    blocks_.at(k) = {{file, own + ".norm1", kWidth},
                     joint_qkv(file, own + ".attention.attention"),
                     scaled(file, own + ".attention.output.dense", kWidth, own + ".layer_scale1"),
                     {file, own + ".norm2", kWidth},
                     {file, own + ".mlp.fc1", {4 * kWidth, kWidth}},
                     scaled(file, own + ".mlp.fc2", 4 * kWidth, own + ".layer_scale2")};
  });
}

Tensor Dino::embed(const Pixels& image) const {
  const Size across = image.width / kPatch;
  const Size down = image.height / kPatch;
  const Tensor colors = patches(image.standardized(0, 0, image.width, image.height), 3, kPatch, kPatch);
  Tensor tokens(1 + across * down, kWidth);
  copy(class_token_, tokens.some_rows(0, 1));
  for_tiles(colors.rows, [&](Size first, Size count) {
    stem_(colors.some_rows(first, count), tokens.some_rows(1 + first, count));
    for (Size patch = first; patch < first + count; ++patch) {
      for (const auto& [y, vertical] : cubic_taps(patch / across, kTrainedGrid, down))
        for (const auto& [x, horizontal] : cubic_taps(patch % across, kTrainedGrid, across))
          row_kernels().add_scaled(positions_.some_rows(1 + y * kTrainedGrid + x, 1), vertical * horizontal,
                                   tokens.some_rows(1 + patch, 1));
    }
  });
  return tokens;
}

DinoFeatures Dino::encode(const Pixels& image, const std::function<void()>& check) const {
  if (image.width < kPatch || image.height < kPatch || image.width % kPatch != 0 ||
      image.height % kPatch != 0)
    throw std::invalid_argument("DINOv2 takes whole patches of 14 x 14 pixels");
  Tensor tokens = embed(image);
  const Tensor qkv(tokens.rows, 3 * kWidth);
  for (const TransformerBlock& block : blocks_) {
    check();
    for_tiles(tokens.rows, [&](Size first, Size count) {
      block.to_qkv(block.first_norm(tokens.some_rows(first, count)), qkv.some_rows(first, count));
    });
    block.finish(attend(qkv.some_columns(0, kWidth), qkv.some_columns(kWidth, kWidth),
                        qkv.some_columns(2 * kWidth, kWidth), Dino::kHeads),
                 tokens);
  }
  last_norm_.in_place(tokens);
  if (!std::all_of(tokens.data, tokens.data + tokens.rows * kWidth,
                   [](float value) { return std::isfinite(value); }))
    throw std::invalid_argument(name_ + ": its weights give values that are not finite");
  return {std::move(tokens), class_attention(qkv)};
}

}  // namespace sdcut::networks
