#include "cosegmentation/fast/signature.hpp"

#include "cues/cues.hpp"
#include "geometry/neighbours.hpp"
#include "job/job.hpp"
#include "numeric/spectrum.hpp"

namespace sdcut::app {
namespace {

constexpr double kBackgroundSay = 0.02;
constexpr Index kMostReferences = 48;  // So that the work grows linearly with the group.
// Few photos of one class lie closer than these. Without them, near copies would make all the rest strange.
constexpr double kSameGradients = 0.12, kSameColors = 0.35;
constexpr double kCopy = 0.03;
// In deviations, beyond the gradients'. A photo that is only tinted is no stranger.
constexpr double kMostTint = 2;
constexpr double kLeastChroma = 2;        // In Lab.
constexpr double kUsualStrangers = 0.13;  // Their share where the network was fitted.
constexpr double kUnseenPhotos = 8;       // Counted as having that share.
// The least log odds. About one true member in a hundred is as odd as any stranger.
constexpr double kOddestMember = -1.6;
constexpr int kShareSteps = 10;
constexpr Index kMeasures = 5;
constexpr double kLeastDeviation = 0.025, kMostDeviations = 6;

Eigen::RowVectorXf root_of_moments(const Member& member, const Array& weights) {
  Floats samples = member.sift();
  const Array shares = weights(member.sift_regions);
  samples.array().colwise() *= (shares / shares.sum()).sqrt().cast<float>();
  const detail::Eigenpairs axes = detail::eigenpairs(detail::cross(samples, samples));
  const detail::Block half =
      axes.values.cwiseMax(0).cwiseSqrt().cwiseSqrt().asDiagonal() * axes.vectors.transpose();
  const Floats root = detail::cross(half, half).cast<float>();
  return Eigen::Map<const Eigen::RowVectorXf>(root.data(), root.size());
}

Matrix measure(const std::vector<const Signature*>& signatures, Eigen::RowVectorXf Signature::*part,
               double least) {
  const Index count = std::ssize(signatures);
  const Index references = std::min(count, kMostReferences);
  const Index near = std::max<Index>(2, references / 3);
  std::vector<std::vector<Index>> neighbours(count);
  Matrix measures(count, kMeasures);
  parallel_for(count, [&](Index m) {
    const Eigen::RowVectorXf& own = signatures[m]->*part;
    std::vector<std::pair<double, Index>> ranked;
    for (Index k = 0; k < references; ++k) {
      if (const Index other = k * count / references; other != m)
        ranked.emplace_back(std::max<double>((signatures[other]->*part - own).norm(), least), other);
    }
    std::sort(ranked.begin(), ranked.end());
    Array distances(ranked.size());
    for (Index k = 0; k < distances.size(); ++k) {
      distances[k] = ranked[k].first;
      if (k < near) neighbours[m].push_back(ranked[k].second);
    }
    measures.row(m) << std::log(distances.head(near).mean()), std::log(distances.head(2).mean()),
        std::log(distances.mean()),
        distances.head(near).mean() / distances.tail(distances.size() - near).mean(), 0;
  });
  // A photo in a loose part of the group may lie as far from its neighbours as they do from theirs.
  for (Index m = 0; m < count; ++m) {
    measures(m, kMeasures - 1) = measures(m, 0);
    for (const Index other : neighbours[m])
      measures(m, kMeasures - 1) -= measures(other, 0) / static_cast<double>(near);
  }
  return measures;
}

}  // namespace

Signature::Signature(const Member& member, const Vector& saliency) {
  const Array weights = probability(2 * saliency) + kBackgroundSay;
  gradients = root_of_moments(member, weights);
  colors = color_density(member.regions, weights, 2).sqrt().cast<float>();
  grey = member.regions.colors.rightCols(2).cwiseAbs().maxCoeff() < kLeastChroma;
}

bool can_judge(const std::vector<Signature>& signatures) {
  std::vector<const Signature*> distinct;
  for (const Signature& own : signatures) {
    const auto is_copy = [&](const Signature* other) {
      return (other->gradients - own.gradients).norm() < kCopy;
    };
    if (std::ranges::none_of(distinct, is_copy)) distinct.push_back(&own);
    if (std::ssize(distinct) == kLeastJudges) return true;
  }
  return false;
}

Floats outlier_scores(const std::vector<const Signature*>& signatures) {
  Vector contrasts(signatures.size());
  for (Index m = 0; m < contrasts.size(); ++m)
    contrasts[m] = std::log(signatures[m]->gradients.squaredNorm() + 1);
  Matrix measures(signatures.size(), 2 * kMeasures + 1);
  measures << measure(signatures, &Signature::gradients, kSameGradients), contrasts,
      measure(signatures, &Signature::colors, kSameColors);
  for (auto column : measures.colwise()) {
    column.array() -= median({column.begin(), column.end()});
    const Vector sizes = column.cwiseAbs();
    column /= median({sizes.begin(), sizes.end()}) + sizes.mean() / 4 + kLeastDeviation;
  }
  for (Index k = kMeasures + 1; k < measures.cols(); ++k)
    measures.col(k) = measures.col(k).array().min(measures.col(0).array().max(0) + kMostTint);
  for (Index m = 0; m < measures.rows(); ++m) {
    if (signatures[m]->grey) measures.row(m).tail(kMeasures).setZero();
  }
  return measures.cwiseMax(-kMostDeviations).cwiseMin(kMostDeviations).cast<float>();
}

Array presence_of(const Vector& log_odds) {
  const auto odds_of = [](double share) { return std::log(share / (1 - share)); };
  const Array tempered = log_odds.array().max(kOddestMember);
  Array chances = probability(tempered);
  for (int step = 0; step < kShareSteps; ++step) {
    const double strangers = ((1 - chances).sum() + kUnseenPhotos * kUsualStrangers) /
                             (static_cast<double>(chances.size()) + kUnseenPhotos);
    chances = probability(tempered + odds_of(kUsualStrangers) - odds_of(strangers));
  }
  return chances;
}

}  // namespace sdcut::app
