#include "networks/layers.hpp"

#include <cmath>
#include <limits>

#include "networks/kernels.hpp"
#include "numeric/parallel.hpp"

namespace sdcut::networks {
namespace {

constexpr Size kTileRows = 256;
constexpr Size kMostKeys = 512;  // Their scores for a tile of queries fill half of a core's cache.

/// The length of each of the fewest, nearly equal runs that are no longer than `most`.
Size even_run(Size count, Size most) {
  const Size runs = (count + most - 1) / most;
  return std::min(count, (count + 16 * runs - 1) / (16 * runs) * 16);
}

struct KeyBlock {
  Factor keys, values;
};

void attend_to_blocks(View queries, const KeyBlock* blocks, Size count, View out) {
  const Tensor totals = zeros(2, queries.rows);
  const Tensor mixed(out.rows, out.columns);
  const RunningSoftmax softmax{totals[0], totals[1], mixed};
  std::fill_n(softmax.peaks, queries.rows, std::numeric_limits<float>::lowest());
  for (Size k = 0; k < count; ++k) {
    const Tensor scores(queries.rows, blocks[k].keys.width());
    blocks[k].keys.multiply(queries, nullptr, scores);
    row_kernels().weigh_scores(scores, 1 / std::sqrt(static_cast<float>(queries.columns)), softmax);
    blocks[k].values.multiply(scores, nullptr, mixed, k == 0 ? Writing::replace : Writing::add);
  }
  for (Size row = 0; row < out.rows; ++row) {
    std::transform(mixed[row], mixed[row] + out.columns, out[row],
                   [share = 1 / softmax.sums[row]](float value) { return share * value; });
  }
}

}  // namespace

void for_tiles(Size rows, const std::function<void(Size, Size)>& body) {
  // Even runs, and an even number of them, leave no thread waiting for the last.
  const Size grain = rows <= kTileRows ? rows : even_run((rows + 1) / 2, kTileRows);
  detail::for_ranges(rows, grain, [&](Size begin, Size end) { body(begin, end - begin); });
}

Tensor Linear::operator()(View in) const {
  Tensor out(in.rows, weights_.width());
  (*this)(in, out);
  return out;
}

Tensor LayerNorm::operator()(View in) const {
  Tensor out(in.rows, in.columns);
  row_kernels().normalize(in, gain_.data, offset_.data, epsilon_, out);
  return out;
}

void LayerNorm::in_place(View values) const {
  row_kernels().normalize(values, gain_.data, offset_.data, epsilon_, values);
}

void gelu(View values) {
  row_kernels().gelu(values.stride == values.columns ? values.reshaped(values.rows * values.columns)
                                                     : values);
}

void relu(View values) {
  for (Size row = 0; row < values.rows; ++row)
    for (Size k = 0; k < values.columns; ++k) values[row][k] = std::max(values[row][k], 0.0F);
}

Tensor attend(View queries, View keys, View values, Size heads) {
  const Size width = queries.columns / heads;
  const Size run = even_run(keys.rows, kMostKeys);
  const Size runs = (keys.rows + run - 1) / run;
  std::vector<KeyBlock> blocks(heads * runs);
  detail::parallel_for(heads * runs, [&](Size k) {
    const auto part = [&, first = k % runs * run](View all) {
      return all.some_rows(first, std::min(run, all.rows - first)).some_columns(k / runs * width, width);
    };
    blocks[k] = {{part(keys), Transposed::yes}, {part(values), Transposed::no}};
  });
  Tensor out(queries.rows, queries.columns);
  const Size tile = even_run(queries.rows, kTileRows * kMostKeys / std::max<Size>(run, 128));
  const Size tiles = (queries.rows + tile - 1) / tile;
  detail::parallel_for(heads * tiles, [&](Size k) {
    const auto part = [&, first = k % tiles * tile](View all) {
      return all.some_rows(first, std::min(tile, all.rows - first)).some_columns(k / tiles * width, width);
    };
    attend_to_blocks(part(queries), &blocks[k / tiles * runs], runs, part(out));
  });
  return out;
}

void TransformerBlock::finish(View attended, View tokens) const {
  for_tiles(tokens.rows, [&](Size first, Size count) {
    const View own = tokens.some_rows(first, count);
    from_heads(attended.some_rows(first, count), own, Writing::add);
    const Tensor hidden = widen(second_norm(own));
    gelu(hidden);
    narrow(hidden, own, Writing::add);
  });
}

std::array<std::pair<Size, float>, 4> cubic_taps(Size index, Size from, Size to) {
  constexpr double kA = -0.75;
  const double place =
      (static_cast<double>(index) + 0.5) * static_cast<double>(from) / static_cast<double>(to) - 0.5;
  std::array<std::pair<Size, float>, 4> taps;
  for (Size k = 0; k < 4; ++k) {
    const Size sample = static_cast<Size>(std::floor(place)) - 1 + k;
    const double d = std::abs(place - static_cast<double>(sample));
    const double weight = d <= 1 ? ((kA + 2) * d - (kA + 3)) * d * d + 1 : (((d - 5) * d + 8) * d - 4) * kA;
    taps.at(k) = {std::clamp<Size>(sample, 0, from - 1), static_cast<float>(weight)};
  }
  return taps;
}

Tensor Pixels::standardized(Size left, Size top, Size across, Size down) const {
  constexpr std::array kMeans = {0.485F * 255, 0.456F * 255, 0.406F * 255};
  constexpr std::array kScales = {1 / (0.229F * 255), 1 / (0.224F * 255), 1 / (0.225F * 255)};
  Tensor colors = zeros(down, 3 * across);
  for (Size y = std::max<Size>(top, 0); y < std::min(top + down, height); ++y) {
    for (Size x = std::max<Size>(left, 0); x < std::min(left + across, width); ++x) {
      for (Size c = 0; c < 3; ++c)
        colors[y - top][3 * (x - left) + c] =
            (static_cast<float>(data[3 * (y * width + x) + c]) - kMeans[c]) * kScales[c];
    }
  }
  return colors;
}

Tensor patches(View image, Size channels, Size kernel, Size step) {
  const Size across = (image.columns / channels - kernel) / step + 1;
  const Size down = (image.rows - kernel) / step + 1;
  const Size run = kernel * channels;
  Tensor rows(across * down, kernel * run);
  for (Size y = 0; y < down; ++y) {
    for (Size x = 0; x < across; ++x)
      copy(image.some_rows(y * step, kernel).some_columns(x * step * channels, run),
           {rows[y * across + x], kernel, run});
  }
  return rows;
}

Linear convolution(const Checkpoint& file, const std::string& name, Size outputs, Size channels,
                   Size kernel) {
  const View stored = file.matrix(name + ".weight", {outputs, channels, kernel, kernel});
  const Tensor weights(outputs, stored.columns);
  for (Size out = 0; out < outputs; ++out)
    for (Size k = 0; k < stored.columns; ++k)
      weights[out][k] = stored[out][k % channels * kernel * kernel + k / channels];
  return {weights, file.row(name + ".bias", {outputs})};
}

}  // namespace sdcut::networks
