// The paper's discriminative term (Joulin, Bach and Ponce, 2010; Bach and Harchaoui, 2007) with a linear
// kernel: a ridge regression on the tokens of all photos.
//
// Let X have a row for each patch, with its token and a 1, and let W W' be the inverse of X'X plus the ridge.
// The regression's loss for labels y is then y'y - |W'X'y|^2. W'X'y is called the fit here. It is a sum over
// the photos, so time and memory are linear in their number.
#pragma once

#include "cosegmentation/pretrained/patches.hpp"

namespace sdcut::app {

using PhotoPatches = std::vector<const Patches*>;

class RidgeClassifier {
 public:
  explicit RidgeClassifier(PhotoPatches photos);

  /// One photo's part in the fit. There is a column for each column of `labels`.
  [[nodiscard]] Points fit_of(const Patches& photo, const Floats& labels) const;
  /// The whole fit, for the labels that `labels_of` gives to each of the photos.
  [[nodiscard]] Points fit(const std::function<Floats(Index)>& labels_of) const;
  /// What the regression predicts for the patches of any photo.
  [[nodiscard]] Floats predict(const Patches& photo, const Points& fit) const;

 private:
  PhotoPatches photos_;
  Points whitening_;  // W.
};

}  // namespace sdcut::app
