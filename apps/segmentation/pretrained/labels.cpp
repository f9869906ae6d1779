// Many labels: DINOv2 says what each patch is, and the superpixels' cues say where the borders run.
#include "segmentation/pretrained/labels.hpp"

#include <opencv2/imgproc.hpp>

#include "numeric/cholesky.hpp"
#include "segmentation/pretrained/model.hpp"

namespace sdcut::app {
namespace {

constexpr Index kNeighbours = 3;
constexpr double kMarkedWeight = 5;  // Of a marked patch, beside one whose label is only likely.
constexpr double kRidge = 3;
// In the sum of the two kinds of evidence. The classifier's scores run from about 0 to 1.
constexpr double kScoreWeight = 8, kCueWeight = 0.9;

/// Each patch takes the label of its nearest marked ones, and a ridge regression on all of them then smooths
/// that in the space of the features.
Floats classify_patches(const PatchTokens& patches, const Points& shares) {
  const Index width = patches.tokens.cols();
  Floats features = Floats::Zero(shares.rows(), width + 1);
  features.leftCols(width) = patches.tokens;
  const Floats likeness = detail::times<float>(features, features.transpose());
  std::vector<std::vector<int>> marked(shares.cols());
  for (Index k = 0; k < shares.size(); ++k) {
    if (shares(k) > 0) marked[k % shares.cols()].push_back(static_cast<int>(k / shares.cols()));
  }
  features.col(width).setOnes();
  Floats targets = shares.cast<float>();
  Floats weighted = features;
  for (Index patch = 0; patch < shares.rows(); ++patch) {
    if (shares.row(patch).sum() > 0) {
      weighted.row(patch) *= static_cast<float>(kMarkedWeight);
    } else {
      targets(patch, nearest_label(&likeness(patch, 0), marked)) = 1;
    }
  }
  Points normal = detail::cross(weighted, features);
  for (Index k = 0; k <= width; ++k) normal(k, k) += kRidge;
  return detail::times<float>(features,
                              detail::solve_positive(normal, detail::cross(weighted, targets)).cast<float>());
}

}  // namespace

Points marked_shares(const cv::Mat1i& anchors, cv::Size grid, Index labels) {
  Points shares = Points::Zero(grid.area(), labels);
  for (int y = 0; y < anchors.rows; ++y) {
    for (int x = 0; x < anchors.cols; ++x) {
      if (anchors(y, x) == 0) continue;
      const int patch = (2 * y + 1) * grid.height / (2 * anchors.rows) * grid.width +
                        (2 * x + 1) * grid.width / (2 * anchors.cols);
      shares(patch, anchors(y, x) - 1) += 1;
    }
  }
  for (auto row : shares.rowwise()) row /= std::max(row.sum(), 1.0);
  return shares;
}

Index nearest_label(const float* likeness, const std::vector<std::vector<int>>& marked) {
  std::vector<float> means;
  for (const std::vector<int>& patches : marked) {
    std::vector<float> own(patches.size());
    for (std::size_t k = 0; k < own.size(); ++k) own[k] = likeness[patches[k]];
    const Index count = std::min(kNeighbours, std::ssize(own));
    std::partial_sort(own.begin(), own.begin() + count, own.end(), std::greater());
    means.push_back(std::accumulate(own.begin(), own.begin() + count, 0.0F) / static_cast<float>(count));
  }
  return std::max_element(means.begin(), means.end()) - means.begin();
}

Matrix region_merits(const Scene& scene, const Floats& scores, cv::Size grid) {
  Matrix merits(scene.count(), scores.cols());
  for (Index k = 0; k < merits.cols(); ++k) {
    cv::Mat1f own(grid);
    for (Index patch = 0; patch < scores.rows(); ++patch) own[0][patch] = scores(patch, k);
    cv::resize(own.clone(), own, scene.labels.size());
    merits.col(k) = kScoreWeight * scene.average(own);
  }
  return merits;
}

std::vector<Vector> odds_among(const Matrix& merits) {
  std::vector<Vector> odds(merits.cols(), Vector(merits.rows()));
  for (Index i = 0; i < merits.rows(); ++i) {
    const Eigen::ArrayXd chances = (merits.row(i).array() - merits.row(i).maxCoeff()).exp();
    for (Index k = 0; k < merits.cols(); ++k)
      odds[k][i] = std::clamp(std::log((chances[k] + 1e-9) / (chances.sum() - chances[k] + 1e-9)), -kCertain,
                              kCertain);
  }
  return odds;
}

Labelling PretrainedModel::label(const Image& marks, const SegmentOptions& options, const Job& job) const {
  const auto weigh = [&](const Scene& scene, const cv::Mat1i& anchors, std::vector<Vector>& odds) {
    const auto patches = encodings_.patches(options.weights, job);
    Matrix merits = region_merits(
        scene, classify_patches(*patches, marked_shares(anchors, patches->grid, std::ssize(odds))),
        patches->grid);
    for (Index k = 0; k < merits.cols(); ++k)
      merits.col(k).array() += kCueWeight * log_above(probability(odds[k]), 0);
    odds = odds_among(merits);
  };
  return label_photo(encodings_.photo(), canvas_.get(), marks, options, job, weigh);
}

}  // namespace sdcut::app
