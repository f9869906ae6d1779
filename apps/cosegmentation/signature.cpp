#include "cosegmentation/signature.hpp"

#include "geometry/neighbours.hpp"
#include "job/job.hpp"
#include "numeric/spectrum.hpp"
#include "vision/cues.hpp"

namespace sdcut::app {
namespace {

constexpr double kBackgroundSay = 0.02;
constexpr Index kMostReferences = 48;  // So that the work grows linearly with the group.
constexpr double kSameLook =
    0.02;  // The floor under a distance, so that copies do not make the rest strange.
constexpr double kUsualStrangers = 0.13;  // Their share where the network was fitted.
constexpr double kUnseenPhotos = 8;       // Counted as having that share.
constexpr int kShareSteps = 10;
constexpr Index kMeasures = 6;
constexpr double kLeastDeviation = 5e-3, kMostDeviations = 6;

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

Matrix measure(const std::vector<const Signature*>& signatures, Eigen::RowVectorXf Signature::*part) {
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
        ranked.emplace_back((signatures[other]->*part - own).norm() + kSameLook, other);
    }
    std::sort(ranked.begin(), ranked.end());
    Array distances(ranked.size());
    for (Index k = 0; k < distances.size(); ++k) {
      distances[k] = ranked[k].first;
      if (k < near) neighbours[m].push_back(ranked[k].second);
    }
    measures.row(m) << std::log(distances.head(near).mean()), std::log(distances.head(2).mean()),
        std::log(distances.mean()),
        distances.head(near).mean() / distances.tail(distances.size() - near).mean(),
        std::log(own.squaredNorm() + 1), 0;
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
}

Floats strangeness(const std::vector<const Signature*>& signatures) {
  Matrix measures(signatures.size(), 2 * kMeasures);
  measures << measure(signatures, &Signature::gradients), measure(signatures, &Signature::colors);
  for (auto column : measures.colwise()) {
    column.array() -= median({column.begin(), column.end()});
    const Vector sizes = column.cwiseAbs();
    column /= median({sizes.begin(), sizes.end()}) + sizes.mean() / 4 + kLeastDeviation;
  }
  return measures.cwiseMax(-kMostDeviations).cwiseMin(kMostDeviations).cast<float>();
}

Array presence_of(const Vector& log_odds) {
  const auto odds_of = [](double share) { return std::log(share / (1 - share)); };
  Array chances = probability(log_odds);
  for (int step = 0; step < kShareSteps; ++step) {
    const double strangers = ((1 - chances).sum() + kUnseenPhotos * kUsualStrangers) /
                             (static_cast<double>(chances.size()) + kUnseenPhotos);
    chances = probability(log_odds.array() + odds_of(kUsualStrangers) - odds_of(strangers));
  }
  return chances;
}

}  // namespace sdcut::app
