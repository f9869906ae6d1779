// The labelled photos that a fit learns from.
#pragma once

#include <string>

#include "pixels/view.hpp"

namespace sdcut::fit {

struct Labelled {
  Image photo;
  Image truth;    // A Mark for each pixel.
  Image strokes;  // Empty unless a person drew some.
  Image classes;  // From 1, and 0 for none. Empty unless the truth is a colour map.
};

struct Folder {
  /// From "PATH" or "PATH=R,G,B=R,G,B", where the colours are the object's. The folder has images/ and
  /// truth/, and perhaps scribbles/.
  explicit Folder(const std::string& word);

  [[nodiscard]] bool is_class() const { return photos[0].strokes.pixels.empty(); }

  std::string name;
  std::vector<Labelled> photos;
};

struct Plan {
  std::string root;  // Of the source tree.
  std::vector<Folder> folders;
  int folds =
      0;  // With any, a share of the data is held out and scored, and the weights are those of that fit.
};

void fit_segmentation(const Plan& plan, const std::string& kind);
void fit_groups(const Plan& plan);

}  // namespace sdcut::fit
