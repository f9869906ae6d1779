// The data and the settings that the applications share.
#pragma once

#include <cstdint>
#include <functional>
#include <sdcut/solve.hpp>
#include <vector>

namespace sdcut {

/// Pixels in rows from the top, with the channels of a pixel side by side.
struct Image {
  int width = 0;
  int height = 0;
  int channels = 0;  ///< 3 for a photo (sRGB); 1 for marks, masks and scores.
  std::vector<std::uint8_t> pixels{};
};

/// The values in an image of marks.
enum Mark : std::uint8_t { kUnmarked = 0, kForeground = 1, kBackground = 2 };

/// A rectangle of pixels, with its last row and column.
struct Box {
  int left = 0, top = 0, right = 0, bottom = 0;
};

/// One point a row.
using Points = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

struct Graph {
  SparseMatrix weights;     ///< Symmetric. The diagonal is ignored.
  Vector vertex_weights{};  ///< Empty for all ones.
};

enum class Model {
  standard,    ///< The best program that we have for the job, without pretrained networks.
  paper,       ///< The published formulation.
  pretrained,  ///< For segmentation: networks propose masks, and a program decides. It needs their weights.
  fast = standard,  ///< What the commands call the standard model of photos.
};

/// What every application's options begin with.
struct Settings {
  Model model = Model::standard;
  Options solver{};
  /// Sees each program just before it is solved. The last one gives the reported bound.
  std::function<void(const Problem&)> observe{};
};

}  // namespace sdcut
