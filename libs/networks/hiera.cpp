#include "networks/hiera.hpp"

#include "networks/kernels.hpp"
#include "numeric/parallel.hpp"

namespace sdcut::networks {
namespace {

constexpr Size kStemKernel = 7, kStemStep = 4;
constexpr Size kFirstGrid = Hiera::kSide / kStemStep;
constexpr Size kBackgroundSide = 7, kFirstWindow = 8;  // Of the two position embeddings.
// Each block's stage and window. A stage's first block still has the window of the stage before.
constexpr std::array<Size, 12> kStages = {0, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3};
constexpr std::array<Size, 12> kWindows = {8, 8, 4, 4, 14, 0, 14, 0, 14, 0, 14, 7};
// These blocks see only squares of 8 x 8 first tokens. So the image goes through them in parts, which stay in
// the cache; the whole would need 150 MB for one layer.
constexpr Size kLocalBlocks = 4;
constexpr Size kPartSide = 32;

/// The maximum over squares of 2 x 2.
Grid pooled(View tokens, Size width) {
  Grid result{{tokens.rows / 4, tokens.columns}, width / 2};
  for_tiles(result.tokens.rows, [&](Size first, Size count) {
    for (Size cell = first; cell < first + count; ++cell) {
      const Size corner = cell / result.width * 2 * width + cell % result.width * 2;
      const float* upper = tokens[corner];
      const float* lower = tokens[corner + width];
      for (Size k = 0; k < tokens.columns; ++k)
        result.tokens[cell][k] = std::max(std::max(upper[k], upper[tokens.stride + k]),
                                          std::max(lower[k], lower[tokens.stride + k]));
    }
  });
  return result;
}

/// The part of a square window that lies within a square grid.
struct Window {
  Window(Size index, Size side, Size grid_width) : width(grid_width) {
    const Size count = (width + side - 1) / side;
    const Size left = index % count * side;
    const Size top = index / count * side;
    first = top * width + left;
    across = std::min(side, width - left);
    down = std::min(side, width - top);
  }

  void gather(View grid, View own) const {
    for (Size y = 0; y < down; ++y)
      copy(grid.some_rows(first + y * width, across), own.some_rows(y * across, across));
  }
  void scatter(View own, View grid) const {
    for (Size y = 0; y < down; ++y)
      copy(own.some_rows(y * across, across), grid.some_rows(first + y * width, across));
  }

  Size width, first, across, down;
};

}  // namespace

Hiera::Hiera(const Checkpoint& file, const std::string& name)
    : stem_(convolution(file, name + ".patch_embed.projection", kWidths[0], 3, kStemKernel)),
      background_positions_(zeros(kBackgroundSide * kFirstGrid, kWidths[0])),
      window_positions_(kFirstWindow * kFirstWindow, kWidths[0]) {
  const float* background =
      file.matrix(name + ".pos_embed", {1, kWidths[0], kBackgroundSide, kBackgroundSide}).data;
  for (Size row = 0; row < background_positions_.rows; ++row) {
    for (const auto& [x, weight] : cubic_taps(row % kFirstGrid, kBackgroundSide, kFirstGrid))
      for (Size c = 0; c < kWidths[0]; ++c)
        background_positions_[row][c] +=
            weight * background[(c * kBackgroundSide + row / kFirstGrid) * kBackgroundSide + x];
  }
  const float* window =
      file.matrix(name + ".pos_embed_window", {1, kWidths[0], kFirstWindow, kFirstWindow}).data;
  for (Size row = 0; row < window_positions_.rows; ++row)
    for (Size c = 0; c < kWidths[0]; ++c)
      window_positions_[row][c] = window[c * window_positions_.rows + row];

  const auto load = [&](Size turn) {
    const Size k = std::ssize(blocks_) - 1 - turn;  // The largest first.
    const std::string own = name + ".blocks." + std::to_string(k);
    const Size in = kWidths.at(kStages.at(std::max<Size>(k - 1, 0)));
    const Size out = kWidths.at(kStages.at(k));
    blocks_.at(k) = {{{file, own + ".layer_norm1", in},
                      {file, own + ".attn.qkv", {3 * out, in}},
                      {file, own + ".attn.proj", {out, out}},
                      {file, own + ".layer_norm2", out},
                      {file, own + ".mlp.proj_in", {4 * out, out}},
                      {file, own + ".mlp.proj_out", {out, 4 * out}}},
                     out / kWidths[0],
                     kWindows.at(k),
                     in == out ? std::nullopt : std::optional(Linear(file, own + ".proj", {out, in}))};
  };
  detail::parallel_for(std::ssize(blocks_), load, detail::Pieces::uneven);
}

Tensor Hiera::Block::attend_in_windows(View queries, Size query_width, View keys_and_values,
                                       Size width) const {
  const Size channels = queries.columns;
  Tensor attended(queries.rows, channels);
  const Size count = (width + window - 1) / window;
  const auto one_window = [&](Size index) {
    const Window asking(index, window * query_width / width, query_width);
    const Window seen(index, window, width);
    const Tensor own_queries(asking.across * asking.down, channels);
    const Tensor own(window * window, 2 * channels);
    asking.gather(queries, own_queries);
    seen.gather(keys_and_values, own);
    // The grid is padded with zeros to whole windows, and those are attended to like any token.
    const Size real = seen.across * seen.down;
    copy(to_qkv.bias().some_columns(channels, 2 * channels), own.some_rows(real, own.rows - real));
    asking.scatter(
        attend(own_queries, own.some_columns(0, channels), own.some_columns(channels, channels), heads),
        attended);
  };
  detail::parallel_for(count * count, one_window);
  return attended;
}

Grid Hiera::Block::operator()(Grid grid) const {
  const Size channels = to_qkv.bias().columns / 3;
  const Size width = grid.width;
  const Tensor qkv(grid.tokens.rows, 3 * channels);
  const Tensor widened(shortcut ? grid.tokens.rows : 0, channels);
  for_tiles(qkv.rows, [&](Size first, Size count) {
    const Tensor normal = first_norm(grid.tokens.some_rows(first, count));
    to_qkv(normal, qkv.some_rows(first, count));
    if (shortcut) (*shortcut)(normal, widened.some_rows(first, count));
  });
  if (shortcut) grid = pooled(widened, width);
  const Grid fewer = shortcut ? pooled(qkv.some_columns(0, channels), width) : Grid();
  const View queries = shortcut ? View(fewer.tokens) : qkv.some_columns(0, channels);
  finish(window > 0 ? attend_in_windows(queries, grid.width, qkv.some_columns(channels, 2 * channels), width)
                    : attend(queries, qkv.some_columns(channels, channels),
                             qkv.some_columns(2 * channels, channels), heads),
         grid.tokens);
  return grid;
}

Grid Hiera::embed(const Pixels& image, Size left, Size top) const {
  constexpr Size kSeen = (kPartSide - 1) * kStemStep + kStemKernel;
  const Tensor colors =
      image.standardized(left * kStemStep - kStemKernel / 2, top * kStemStep - kStemKernel / 2, kSeen, kSeen);
  Grid grid{stem_(patches(colors, 3, kStemKernel, kStemStep)), kPartSide};
  for (Size y = 0; y < kPartSide; ++y) {
    const View line = grid.tokens.some_rows(y * kPartSide, kPartSide);
    for (const auto& [row, weight] : cubic_taps(top + y, kBackgroundSide, kFirstGrid))
      row_kernels().add_scaled(background_positions_.some_rows(row * kFirstGrid + left, kPartSide), weight,
                               line);
    for (Size x = 0; x < kPartSide; x += kFirstWindow)
      add(window_positions_.some_rows(y % kFirstWindow * kFirstWindow, kFirstWindow),
          line.some_rows(x, kFirstWindow));
  }
  return grid;
}

void Hiera::operator()(const Pixels& image, const Listener& listener,
                       const std::function<void()>& check) const {
  const auto run = [&](Size begin, Size end, Grid grid, Size left, Size top) {
    for (Size k = begin; k < end; ++k) {
      check();
      grid = blocks_.at(k)(std::move(grid));
      const Size stage = kStages.at(k);
      if (k + 1 == std::ssize(blocks_) || kStages.at(k + 1) != stage)
        listener(stage, grid, left >> stage, top >> stage);
    }
    return grid;
  };
  constexpr Size kParts = kFirstGrid / kPartSide;
  Grid whole{{kFirstGrid * kFirstGrid / 16, kWidths[2]}, kFirstGrid / 4};
  detail::parallel_for(kParts * kParts, [&](Size part) {
    const Size left = part % kParts * kPartSide;
    const Size top = part / kParts * kPartSide;
    const Grid own = run(0, kLocalBlocks, embed(image, left, top), left, top);
    Window(part, own.width, whole.width).scatter(own.tokens, whole.tokens);
  });
  run(kLocalBlocks, std::ssize(blocks_), std::move(whole), 0, 0);
}

}  // namespace sdcut::networks
