#include "cosegmentation/fast/discriminant.hpp"

#include "numeric/spectrum.hpp"
#include "system/system.hpp"

namespace sdcut::app {
namespace {

using detail::Block;

constexpr float kKernelWidth = 0.1F;

/// Of one sample against each landmark. `bins` has a row for each of their bins. Two bins share a division.
SDCUT_WIDE void add_chi_squared(const float* sample, const float* bins, Index length, Index count,
                                float* __restrict sums) {
  for (Index k = 0; k < length; k += 2, bins += 2 * count) {
    for (Index j = 0; j < count; ++j) {
      const float first = sample[k] - bins[j];
      const float second = sample[k + 1] - bins[count + j];
      const float first_sum = sample[k] + bins[j];
      const float second_sum = sample[k + 1] + bins[count + j];
      sums[j] += (first * first * second_sum + second * second * first_sum) / (first_sum * second_sum);
    }
  }
}

Floats chi_squared_kernel(const Floats& samples, const Floats& landmarks) {
  const Floats bins = landmarks.transpose().array() + 1e-9F;
  Floats kernel = Floats::Zero(samples.rows(), landmarks.rows());
  for (Index i = 0; i < samples.rows(); ++i)
    add_chi_squared(&samples(i, 0), bins.data(), bins.rows(), bins.cols(), &kernel(i, 0));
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
  if (job.past_deadline()) return {};
  detail::Random random(seed);
  Floats chosen(landmarks, members[0].packed_sift.cols());
  for (Index k = 0; k < landmarks; ++k) {
    const auto& samples = members[k * members.size() / landmarks].packed_sift;
    chosen.row(k) = samples.row(random.below(samples.rows())).cast<float>() / Member::kSiftLevels;
  }
  // The features are the kernel's columns, whitened so that their products reproduce the kernel.
  const Floats whiten =
      detail::whitening(chi_squared_kernel(chosen, chosen).cast<double>(), 1e-6).cast<float>();

  std::vector<Index> starts = {0};
  for (const Member& member : members) starts.push_back(starts.back() + member.regions.count());
  Block sums = Block::Zero(starts.back(), whiten.cols());  // Of each region's features.
  Vector counts = Vector::Zero(starts.back());
  Block moments = detail::sum_ranges(std::ssize(members), 1, [&](Index m, Index /*end*/) -> Block {
    if (job.past_deadline()) return Block::Zero(whiten.cols(), whiten.cols());
    const Floats features = detail::times(chi_squared_kernel(members[m].sift(), chosen), whiten);
    for (Index i = 0; i < features.rows(); ++i) {
      sums.row(starts[m] + members[m].sift_regions[i]) += features.row(i).cast<double>();
      ++counts[starts[m] + members[m].sift_regions[i]];
    }
    return detail::cross(features, features);
  });
  if (job.past_deadline()) return {};

  // Centring gives the classifier a free offset, which is the last column of the fit.
  const double samples = counts.sum();
  const Eigen::RowVectorXd mean = sums.colwise().sum() / samples;
  moments -= samples * mean.transpose().lazyProduct(mean);
  sums -= counts.lazyProduct(mean);
  const detail::Eigenpairs axes = detail::eigenpairs(moments);
  const Vector spectrum = axes.values.cwiseMax(0);
  const Vector scales = (samples * (spectrum.array() + ridge_for(spectrum, freedom))).rsqrt();
  return {counts / samples,
          detail::side_by_side(detail::times<double>(sums, axes.vectors * scales.asDiagonal()),
                               counts / samples)};
}

}  // namespace sdcut::app
