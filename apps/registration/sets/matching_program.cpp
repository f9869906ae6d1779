#include "registration/sets/matching_program.hpp"

#include <numbers>

namespace sdcut::app {

// In units of the width, exp(-(a - b)^2) is 2 / sqrt(pi) times the integral over t of g(a - t) g(b - t),
// where g(x) = exp(-2x^2). The trapezoid rule with step h errs by at most 2.1 exp(-(pi / 2h)^2), by Poisson
// summation, and stopping m beyond the distances' range errs by at most erfc(2m).
Kronecker distance_agreement(const Matrix& source_distances, const Matrix& target_distances, double width) {
  constexpr double kStep = 0.46;
  constexpr double kMargin = 1.55;
  // Smaller factors are dropped; single precision would underflow on them.
  constexpr double kNegligible = 1e-9;
  const double range = std::max(source_distances.maxCoeff(), target_distances.maxCoeff()) / width;
  const double weight = 2 * std::numbers::inv_sqrtpi * kStep;
  const auto terms = static_cast<int>(std::ceil((range + 2 * kMargin) / kStep)) + 1;

  Kronecker sum;
  sum.error = 2.1 * std::exp(-std::pow(std::numbers::pi / (2 * kStep), 2)) + std::erfc(2 * kMargin) +
              terms * kNegligible;
  for (int term = 0; term < terms; ++term) {
    const auto bump = [&](const Matrix& distances) -> Matrix {
      const Matrix values = (-2 * (distances.array() / width + kMargin - term * kStep).square()).exp();
      return (values.array() < kNegligible).select(0, values);
    };
    Matrix left = weight * bump(source_distances);
    Matrix right = bump(target_distances);
    if (left.isZero(0) || right.isZero(0)) continue;
    sum.left.push_back(std::move(left));
    sum.right.push_back(std::move(right));
  }
  return sum;
}

double MatchingProgram::perfect_value() const {
  constexpr double kExpansionError = 1e-4;  // More than distance_agreement's.
  const auto sources = static_cast<double>(source_distances.rows());
  const double attracted = attraction.size() > 0 ? attraction.rowwise().maxCoeff().sum() : 0;
  return sources * (1 - threshold) * (sources + attracted) + kExpansionError * sources * sources;
}

Problem MatchingProgram::problem() const {
  const Index sources = source_distances.rows();
  const Index targets = target_distances.rows();
  Kronecker pairs = distance_agreement(source_distances, target_distances, width);
  if (threshold > 0) {
    pairs.left.emplace_back(Matrix::Constant(sources, sources, -threshold));
    pairs.right.emplace_back(Matrix::Ones(targets, targets));
  }
  Expression objective = std::move(pairs);
  if (attraction.size() > 0) {
    objective = std::move(objective) + Linear{attraction_weight() * attraction.reshaped<Eigen::RowMajor>()};
  }
  Problem problem =
      Problem::matching(sources, targets, threshold > 0 ? Unmatched::allowed : Unmatched::forbidden);
  problem.maximize(std::move(objective));
  return problem;
}

}  // namespace sdcut::app
