#include "bounds/positive_part.hpp"

#include <algorithm>

namespace sdcut::detail {
namespace {

constexpr Index kSmallestFollowed =
    200;  // Of the matrix's order. Below it a whole decomposition costs little more.
constexpr double kWidestBasis = 0.25;  // As a share of that order.
constexpr Index kLeastMargin = 8;
constexpr int kMostFollowed = 200;
constexpr double kLeastResidual =
    1e-4;  // The squared length below which a direction is lost in single precision.

/// a * b', for two sets of long rows.
template <class T>
Rows<T> row_products(const Rows<T>& a, const Rows<T>& b) {
  return times<T>(a, b.transpose());
}

template <class T>
Rows<T> applied(const Rows<T>& rows, const Padded<T>& matrix) {
  Rows<T> out(rows.rows(), rows.cols());
  multiply_parallel<T>({rows.rows(), rows.cols(), rows.cols(), rows.data(), rows.cols(), 1, matrix.data(),
                        matrix.stride(), out.data(), out.cols(), 1, false});
  return out;
}

}  // namespace

template <class T>
void PositivePart<T>::keep_highest(Index order) {
  const std::vector<T>& values = spectrum_.values();
  const T noise = 16 * std::numeric_limits<T>::epsilon() * std::max(values.back(), -values[0]);
  rank_ = values.end() - std::upper_bound(values.begin(), values.end() - 1, noise);
  constexpr Index kLine = Padded<T>::kLine / 2;
  const Index wanted = (rank_ + kLeastMargin + kLine - 1) / kLine * kLine;
  follows_ = std::is_same_v<T, float> && order >= kSmallestFollowed &&
             static_cast<double>(wanted) <= kWidestBasis * static_cast<double>(order) &&
             wanted <= std::ssize(values);
  const Index kept = follows_ ? wanted : rank_;
  values_.assign(values.end() - kept, values.end());
  spectrum_.vectors(std::ssize(values) - kept, kept, vectors_);
}

template <class T>
double PositivePart<T>::decompose(const Padded<T>& matrix) {
  spectrum_.compute(matrix);
  keep_highest(matrix.rows());
  basis_ = vectors_.matrix().transpose();
  followed_ = 0;
  const auto n = static_cast<double>(matrix.rows());
  return n * n * (12 + (n + 3 * static_cast<double>(rank_)) * sizeof(T) / 130);
}

template <class T>
double PositivePart<T>::follow(const Padded<T>& matrix) {
  const Index kept = basis_.rows();
  const Rows<T> across = basis_.transpose();
  const Rows<T> images = applied(basis_, matrix);
  const Rows<T> ritz = times(images, across);
  Rows<T> residuals = images;
  add_product(ritz, basis_, -1, residuals);
  add_product(times(residuals, across), basis_, -1, residuals);
  residuals = times<T>(whitening(row_products(residuals, residuals).template cast<double>(), kLeastResidual)
                           .transpose()
                           .template cast<T>(),
                       residuals);
  const Index added = residuals.rows();
  const Rows<T> residuals_across = residuals.transpose();

  small_.reset(kept + added, kept + added);
  auto small = small_.matrix();
  small.topLeftCorner(kept, kept) = ritz;
  small.topRightCorner(kept, added) = times(images, residuals_across);
  small.bottomRightCorner(added, added) = times(applied(residuals, matrix), residuals_across);
  for (Index i = 0; i < small.rows(); ++i) {
    for (Index j = 0; j < i; ++j) small_[i][j] = small_[j][i];
  }
  spectrum_.compute(small_);
  keep_highest(matrix.rows());
  Rows<T> turned = times<T>(vectors_.matrix().topRows(kept).transpose(), basis_);
  add_product<T>(vectors_.matrix().bottomRows(added).transpose(), residuals, 1, turned);
  // A Newton-Schulz step keeps rounding from bending the basis.
  basis_ = T{1.5} * turned;
  add_product(row_products(turned, turned), turned, -0.5, basis_);
  ++followed_;
  const auto n = static_cast<double>(matrix.rows());
  const auto k = static_cast<double>(kept);
  return k * (n * n / 25 + n * (k / 4 + 8) + k * (100 + k));
}

template <class T>
double PositivePart<T>::compute(const Padded<T>& matrix, Padded<T>& root) {
  const double work = follows_ && followed_ < kMostFollowed ? follow(matrix) : decompose(matrix);
  root.reset(rank_, matrix.rows());
  positive_norm = 0;
  for (Index k = 0, first = basis_.rows() - rank_; k < rank_; ++k) {
    const T value = std::max<T>(values_[first + k], 0);
    root.matrix().row(k) = std::sqrt(value) * basis_.row(first + k);
    positive_norm += static_cast<double>(value) * value;
  }
  negative_norm = 0;
  if (followed_ > 0)
    negative_norm =
        std::max(kernels<T>().dot(matrix.data(), matrix.data(), matrix.size()) - positive_norm, 0.0);
  for (Index k = 0; k < matrix.rows() - rank_ && followed_ == 0; ++k)
    negative_norm += std::pow(spectrum_.values()[k], 2);
  return work;
}

template class PositivePart<float>;
template class PositivePart<double>;

}  // namespace sdcut::detail
