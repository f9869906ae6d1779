#include "cosegmentation/pretrained/classifier.hpp"

#include "numeric/spectrum.hpp"

namespace sdcut::app {
namespace {

constexpr double kRidgeForEachPatch = 3e-3;
constexpr Index kPhotosInAPiece = 16;

Floats with_constant(const Patches& photo) {
  const Floats tokens = photo.tokens();
  Floats rows(tokens.rows(), tokens.cols() + 1);
  rows.leftCols(tokens.cols()) = tokens;
  rows.rightCols(1).setOnes();
  return rows;
}

Points sum_over(Index count, const std::function<Points(Index)>& part) {
  return detail::sum_ranges(count, kPhotosInAPiece, [&](Index begin, Index end) {
    Points sum = part(begin);
    while (++begin < end) sum += part(begin);
    return sum;
  });
}

}  // namespace

RidgeClassifier::RidgeClassifier(PhotoPatches photos) : photos_(std::move(photos)) {
  Points gram = sum_over(std::ssize(photos_), [&](Index k) {
    const Floats rows = with_constant(*photos_[k]);
    return detail::cross(rows, rows);
  });
  const Index width = gram.rows() - 1;
  for (Index k = 0; k < width; ++k) gram(k, k) += kRidgeForEachPatch * gram(width, width);
  auto [values, vectors] = detail::eigenpairs(gram);
  for (Index k = 0; k <= width; ++k) vectors.col(k) /= std::sqrt(values[k]);
  whitening_ = std::move(vectors);
}

Points RidgeClassifier::fit_of(const Patches& photo, const Floats& labels) const {
  return detail::cross(whitening_, detail::cross(with_constant(photo), labels));
}

Points RidgeClassifier::fit(const std::function<Floats(Index)>& labels_of) const {
  return sum_over(std::ssize(photos_), [&](Index k) { return fit_of(*photos_[k], labels_of(k)); });
}

Floats RidgeClassifier::predict(const Patches& photo, const Points& fit) const {
  return detail::times<float>(with_constant(photo), detail::times(whitening_, fit).cast<float>());
}

}  // namespace sdcut::app
