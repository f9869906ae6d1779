#include "cosegmentation/discriminant.hpp"

#include "numeric/spectrum.hpp"

namespace sdcut::app {
namespace {

using detail::Block;

constexpr float kKernelWidth = 0.1F;

Floats chi_squared_kernel(const Floats& samples, const Floats& landmarks) {
  using Descriptor = Eigen::Array<float, 1, 128>;
  Floats kernel(samples.rows(), landmarks.rows());
  for (Index i = 0; i < samples.rows(); ++i) {
    const Descriptor a = samples.row(i).array() + 1e-9F;
    for (Index j = 0; j < landmarks.rows(); ++j) {
      const Eigen::Map<const Descriptor> b(&landmarks(j, 0));
      kernel(i, j) = ((a - b).square() / (a + b)).sum();
    }
  }
  return (-kKernelWidth * kernel.array()).exp();
}

/// The ridge at which the eigenvalues' shares s / (s + ridge) add up to the degrees of freedom.
double ridge_for(const Vector& spectrum, double freedom) {
  double low = 1e-9 * spectrum.maxCoeff() + 1e-12;
  double high = spectrum.sum() + 1;
  for (int step = 0; step < 50; ++step) {
    const double middle = std::sqrt(low * high);
    ((spectrum.array() / (spectrum.array() + middle)).sum() > freedom ? low : high) = middle;
  }
  return high;
}

}  // namespace

Discriminant fit_discriminant(const std::vector<Member>& members, Index landmarks, double freedom,
                              std::uint64_t seed, const Job& job) {
  if (job.hurried()) return {};
  detail::Random random(seed);
  Floats chosen(landmarks, members[0].sift.cols());
  for (Index k = 0; k < landmarks; ++k) {
    const Floats& samples = members[k * members.size() / landmarks].sift;
    chosen.row(k) = samples.row(random.below(samples.rows()));
  }
  // The features are the kernel's columns, whitened so that their products reproduce the kernel.
  const Floats whiten =
      detail::whitening(chi_squared_kernel(chosen, chosen).cast<double>(), 1e-6).cast<float>();

  std::vector<Index> starts = {0};
  for (const Member& member : members) starts.push_back(starts.back() + member.regions.count());
  Block sums = Block::Zero(starts.back(), whiten.cols());  // Of each region's features.
  Vector counts = Vector::Zero(starts.back());
  Block moments = detail::sum_ranges(std::ssize(members), 1, [&](Index m, Index /*end*/) -> Block {
    if (job.hurried()) return Block::Zero(whiten.cols(), whiten.cols());
    const Floats features = detail::times(chi_squared_kernel(members[m].sift, chosen), whiten);
    for (Index i = 0; i < features.rows(); ++i) {
      sums.row(starts[m] + members[m].sift_regions[i]) += features.row(i).cast<double>();
      ++counts[starts[m] + members[m].sift_regions[i]];
    }
    return detail::cross(features, features);
  });
  if (job.hurried()) return {};

  // Centring gives the classifier a free offset, which is the last column of the fit.
  const double samples = counts.sum();
  const Eigen::RowVectorXd mean = sums.colwise().sum() / samples;
  moments -= samples * mean.transpose() * mean;
  sums -= counts * mean;
  const detail::Eigenpairs axes = detail::eigenpairs(moments);
  const Vector spectrum = axes.values.cwiseMax(0);
  const Vector scales = (samples * (spectrum.array() + ridge_for(spectrum, freedom))).rsqrt();
  return {counts / samples,
          detail::side_by_side(detail::times<double>(sums, axes.vectors * scales.asDiagonal()),
                               counts / samples)};
}

}  // namespace sdcut::app
