#include "networks/sam.hpp"

#include <cmath>
#include <stdexcept>

namespace sdcut::networks {
namespace {

constexpr Size kPyramid = SamFeatures::kChannels;

std::string lateral_name(Size stage) { return "vision_encoder.neck.convs." + std::to_string(3 - stage); }

/// A fine stage's lateral connection, and the decoder's narrowing of it, as one layer.
Linear narrowed_lateral(const Checkpoint& file, Size stage, Size outputs) {
  const std::string narrowing = "mask_decoder.conv_s" + std::to_string(stage);
  const View first = file.matrix(lateral_name(stage) + ".weight", {kPyramid, Hiera::kWidths.at(stage), 1, 1});
  const Tensor first_bias = file.row(lateral_name(stage) + ".bias", {kPyramid});
  const View second = file.matrix(narrowing + ".weight", {outputs, kPyramid, 1, 1});
  const Tensor both = zeros(outputs, first.columns);
  Tensor bias = file.row(narrowing + ".bias", {outputs});
  for (Size out = 0; out < outputs; ++out) {
    for (Size middle = 0; middle < kPyramid; ++middle) {
      bias.data[out] += second[out][middle] * first_bias.data[middle];
      for (Size in = 0; in < first.columns; ++in) both[out][in] += second[out][middle] * first[middle][in];
    }
  }
  return {both, std::move(bias)};
}

}  // namespace

Sam::Sam(const Checkpoint& file)
    : name_(file.name()),
      trunk_(file, "vision_encoder.backbone"),
      neck_{narrowed_lateral(file, 0, SamFeatures::kFineChannels),
            narrowed_lateral(file, 1, SamFeatures::kMiddleChannels),
            Linear(file, lateral_name(2), {kPyramid, Hiera::kWidths[2], 1, 1}),
            Linear(file, lateral_name(3), {kPyramid, Hiera::kWidths[3], 1, 1})},
      decoder_(file) {
  // A single image has no memory of earlier frames, and the decoder is told so.
  add(file.row("no_memory_embedding", {1, 1, kPyramid}), neck_[2].bias());
}

SamFeatures Sam::encode(const Pixels& image, const std::function<void()>& check) const {
  if (image.width != kSide || image.height != kSide)
    throw std::invalid_argument("SAM takes 1024 x 1024 pixels");
  constexpr Size kGrid = SamFeatures::kGrid;
  SamFeatures features{{kGrid * kGrid, kPyramid},
                       {4 * kGrid * kGrid, SamFeatures::kMiddleChannels},
                       {16 * kGrid * kGrid, SamFeatures::kFineChannels}};
  const auto keep = [&](Size stage, const Grid& part, Size left, Size top) {
    for_tiles(part.tokens.rows, [&](Size first, Size count) {
      const Tensor lateral = neck_.at(stage)(part.tokens.some_rows(first, count));
      for (Size k = 0; k < count; ++k) {
        const Size x = left + (first + k) % part.width;
        const Size y = top + (first + k) / part.width;
        const View token = lateral.some_rows(k, 1);
        if (stage == 0) copy(token, features.fine.some_rows(SamFeatures::fine_row(x, y), 1));
        if (stage == 1) copy(token, features.middle.some_rows(SamFeatures::middle_row(x, y), 1));
        if (stage == 2) copy(token, features.coarse.some_rows(y * kGrid + x, 1));
        // The pyramid's one top-down connection.
        for (Size down = 0; down < 2 && stage == 3; ++down)
          add(token, features.coarse.some_rows((2 * y + down) * kGrid + 2 * x, 2));
      }
    });
  };
  trunk_(image, keep, check);
  return features;
}

SamMasks Sam::decode(const SamFeatures& features, const SamPrompt& prompt) const {
  SamMasks masks = decoder_(features, prompt);
  const View all = masks.logits.reshaped(masks.logits.rows * masks.logits.columns);
  const auto finite = [](float value) { return std::isfinite(value); };
  if (!std::all_of(all.data, all.data + all.columns, finite) ||
      !std::all_of(masks.ious.begin(), masks.ious.end(), finite))
    throw std::invalid_argument(name_ + ": its weights give values that are not finite");
  return masks;
}

}  // namespace sdcut::networks
