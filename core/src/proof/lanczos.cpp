#include "proof/lanczos.hpp"

#include <limits>

#include "numeric/spectrum.hpp"

namespace sdcut::detail {
namespace {
// For each end of the spectrum at each look, which leaves room for thousands of looks within 1e-10.
constexpr double kFailureChance = 1e-14;
}  // namespace

Lanczos::Lanczos(const Restricted& matrix, Random& random)
    : matrix_(matrix),
      current_(gaussian_block(matrix.size(), 1, random)),
      previous_(Block::Zero(matrix.size(), 1)) {
  current_.normalize();
}

void Lanczos::advance(int steps) {
  const auto& kernel = kernels<double>();
  const Index n = current_.size();
  for (int step = 0; step < steps && !exhausted_; ++step) {
    Block next = matrix_ * current_;
    const double before = beside_.empty() ? 0 : beside_.back();
    const double alpha = kernel.add_then_dot(-before, previous_.data(), next.data(), current_.data(), n);
    const double beta = std::sqrt(kernel.add_then_dot(-alpha, current_.data(), next.data(), next.data(), n));
    diagonal_.push_back(alpha);
    beside_.push_back(beta);
    exhausted_ = beta <= 1e-30;  // Anything larger is rounding noise at worst, and is a fine next vector.
    if (exhausted_) break;
    previous_.swap(current_);
    current_.swap(next);
    current_ *= 1 / beta;
  }
  range_ = tridiagonal_range(diagonal_, beside_);
}

// After k steps, an end of the spectrum is further than e times its width from the Ritz value with
// probability at most 1.648 sqrt(n) exp(-sqrt(e) (2k - 1)).
double Lanczos::confidence() const {
  return std::log(1.648 * std::sqrt(static_cast<double>(matrix_.size())) / kFailureChance);
}

double Lanczos::safe_lowest() const {
  if (exhausted_) return lowest() - 1e-15;
  const double share = std::pow(confidence() / (2 * steps() - 1), 2);
  if (share >= 0.4) return -std::numeric_limits<double>::infinity();
  return lowest() - share * (highest() - lowest()) / (1 - 2 * share);
}

double Lanczos::steps_for(double margin) const {
  return (confidence() * std::sqrt((highest() - lowest()) / margin + 2) + 1) / 2;
}

}  // namespace sdcut::detail
