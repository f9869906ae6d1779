// Hiera (Ryali et al., 2023) in its tiny size, as the trunk of SAM 2.1's image encoder.
#pragma once

#include <optional>

#include "networks/layers.hpp"

namespace sdcut::networks {

class Hiera {
 public:
  static constexpr Size kSide = 1024;  // Of the image, in pixels.
  static constexpr std::array<Size, 4> kWidths = {96, 192, 384, 768};

  Hiera(const Checkpoint& file, const std::string& name);

  /// Hears of the tokens that end a stage, from 0, for a part of the image whose first cell is (left, top) in
  /// that stage's grid. The first two stages come in many parts, on any thread.
  using Listener = std::function<void(Size stage, const Grid& part, Size left, Size top)>;

  /// `check` is called between steps, and may throw to end the work.
  void operator()(const Pixels& image, const Listener& listener, const std::function<void()>& check) const;

 private:
  struct Block : TransformerBlock {
    Size heads = 0;
    Size window = 0;  // The side of the squares within which tokens attend; 0 for the whole grid.
    std::optional<Linear> shortcut;  // Of the first block of a stage, which halves the grid.

    [[nodiscard]] Grid operator()(Grid grid) const;
    [[nodiscard]] Tensor attend_in_windows(View queries, Size query_width, View keys_and_values,
                                           Size width) const;
  };

  [[nodiscard]] Grid embed(const Pixels& image, Size left, Size top) const;

  Linear stem_;
  Tensor background_positions_;  // Their 7 rows, each already stretched to the grid's width.
  Tensor window_positions_;
  std::array<Block, 12> blocks_;
};

}  // namespace sdcut::networks
