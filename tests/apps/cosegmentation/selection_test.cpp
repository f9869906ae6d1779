// The pretrained model's own steps, on made-up tokens, so that they need no weights.
#include "cosegmentation/pretrained/selection.hpp"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>

namespace sdcut::app {
namespace {

constexpr int kTokenWidth = 6, kGridSide = 4, kGridPatches = kGridSide * kGridSide;

Patches random_patches(detail::Random& random) {
  Floats tokens = detail::gaussian_block(kGridPatches, kTokenWidth, random).cast<float>();
  for (auto token : tokens.rowwise()) token.normalize();
  return Patches({tokens, tokens.row(0), Eigen::VectorXf::Ones(kGridPatches), {kGridSide, kGridSide}});
}

TEST(RidgeClassifier, ItsFitGivesTheRegressionOfTheDenseFormula) {
  detail::Random random(1);
  const std::array photos = {random_patches(random), random_patches(random)};
  const RidgeClassifier classifier({photos.data(), &photos[1]});
  const Points labels = detail::random_block(2L * kGridPatches, 1, random);
  const Points fit = classifier.fit(
      [&](Index k) { return Floats(labels.middleRows(k * kGridPatches, kGridPatches).cast<float>()); });

  Matrix rows = Matrix::Ones(labels.rows(), kTokenWidth + 1);
  rows.leftCols(kTokenWidth) << photos[0].tokens().cast<double>(), photos[1].tokens().cast<double>();
  Matrix normal = rows.transpose() * rows;
  normal.diagonal().head(kTokenWidth).array() += 3e-3 * static_cast<double>(rows.rows());
  const Vector predicted = rows * normal.llt().solve(rows.transpose() * labels.col(0));
  EXPECT_NEAR(fit.squaredNorm(), predicted.dot(labels.col(0)), 1e-4);
  EXPECT_LT((classifier.predict(photos[1], fit).cast<double>() - predicted.tail(kGridPatches)).norm(), 1e-4);
}

TEST(RegionSelection, IsTheBestChoiceByBruteForce) {
  constexpr int kPhotos = 3;
  constexpr int kEach = 3;
  for (int seed = 0; seed < 10; ++seed) {
    detail::Random random(seed);
    std::vector<Patches> photos;
    std::vector<PhotoRegions> proposed(kPhotos);
    for (PhotoRegions& own : proposed) {
      photos.push_back(random_patches(random));
      for (int j = 0; j < kEach; ++j) {
        const PatchValues coverage =
            (detail::random_block(kGridPatches, 1, random).array() > 0.4).cast<float>();
        for (int i = 0; i < j; ++i)
          own.overlaps.push_back({i, j, (coverage * own.regions[i].coverage).sum()});
        own.regions.push_back(
            {StoredOdds(StoredOdds::nothing()), coverage, 2 + 2 * detail::random_block(1, 1, random)(0)});
      }
    }
    const PhotoPatches pointers = {photos.data(), &photos[1], &photos[2]};
    const RidgeClassifier classifier(pointers);
    const Points clustered =
        classifier.fit([&](Index k) { return Floats(proposed[k].regions[0].coverage.matrix()); });
    const Points signs =
        classifier.fit([&](Index k) { return Floats((2 * proposed[k].regions[0].coverage - 1).matrix()); });
    const GroupTerms terms;
    double best = -std::numeric_limits<double>::infinity();
    for (int bits = 0; bits < 1 << (kPhotos * kEach); ++bits) {
      double value = 0;
      Points fit = -clustered;
      for (int k = 0; k < kPhotos; ++k) {
        const auto on = [&](int j) { return static_cast<double>(bits >> (k * kEach + j) & 1); };
        for (int j = 0; j < kEach; ++j) {
          value += on(j) * proposed[k].regions[j].reward;
          fit += on(j) * classifier.fit_of(photos[k], proposed[k].regions[j].coverage.matrix());
        }
        for (const auto& [i, j, area] : proposed[k].overlaps)
          value -= on(i) * on(j) * overlap_cost(terms) * area;
      }
      best = std::max(best, value + terms.coupling * fit.squaredNorm());
    }
    const Settings settings;
    const Summary summary =
        select_regions(proposed, pointers, classifier, signs, terms, Job(settings), {}).summary;
    EXPECT_EQ(summary.status, Status::optimal);
    EXPECT_NEAR(summary.objective, best, 1e-4) << seed;
  }
}

}  // namespace
}  // namespace sdcut::app
