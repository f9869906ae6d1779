// A graph whose best cuts are known.
#pragma once

#include "graphs/matrices.hpp"

namespace sdcut::app {

inline Graph grid(int width, int height) {
  std::vector<Entry> edges;
  for (int i = 0; i < width * height; ++i) {
    if (i % width + 1 < width) edges.push_back({i, i + 1, 1});
    if (i / width + 1 < height) edges.push_back({i, i + width, 1});
  }
  return {symmetric_weights(edges, Index{width} * height)};
}

}  // namespace sdcut::app
