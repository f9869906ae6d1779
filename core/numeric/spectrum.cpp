#include "numeric/spectrum.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "numeric/parallel.hpp"

namespace sdcut::detail {
namespace {

constexpr int kMostSweepsEachValue = 60;
constexpr Index kSmallestShared = 320;  // The order from which threads pay.

template <class T>
using Line = Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, 1>>;

/// Runs body(begin, end) over the columns, in strips if the matrix is large.
template <class T, class Body>
void for_strips(Index order, Index width, const Body& body) {
  for_ranges(width, order < kSmallestShared ? width : 4 * Padded<T>::kLine, body);
}

}  // namespace

template <class T>
void Spectrum<T>::compute(const Padded<T>& symmetric) {
  const Index n = symmetric.rows();
  reflectors_ = symmetric;
  // Scaling by a power of two is exact, and keeps the squares in range.
  Line<T> entries(reflectors_.data(), reflectors_.size());
  const T largest = n > 0 ? entries.cwiseAbs().maxCoeff() : 0;
  const T scale = largest > std::numeric_limits<T>::min() ? std::ldexp(T{1}, std::ilogb(largest)) : 1;
  entries *= 1 / scale;
  reduce();
  iterate();
  order_.resize(n);
  std::iota(order_.begin(), order_.end(), 0);
  std::sort(order_.begin(), order_.end(),
            [&](Index a, Index b) { return std::pair(diagonal_[a], a) < std::pair(diagonal_[b], b); });
  values_.resize(n);
  for (Index k = 0; k < n; ++k) values_[k] = scale * diagonal_[order_[k]];
}

// From the last row up. The update A -= vw' + wv' that each reflection calls for is put off, and shares one
// pass over the matrix with the next one's product Au.
template <class T>
void Spectrum<T>::reduce() {
  constexpr T kNegligible = std::numeric_limits<T>::epsilon() * std::numeric_limits<T>::epsilon();
  const Index n = reflectors_.rows();
  const Index stride = reflectors_.stride();
  diagonal_.assign(n, 0);
  beside_.assign(n, 0);
  scratch_.reset(3, n);
  const T* v = scratch_[0];
  T* w = scratch_[1];
  T* product = scratch_[2];
  for (Index m = n - 1; m >= 0; --m) {
    const Index width = Padded<T>::round_up(m);
    T* row = reflectors_[m];
    diagonal_[m] = row[m] - 2 * v[m] * w[m];
    if (m == 0) break;
    for (Index j = 0, end = m; j < end; ++j) row[j] -= v[m] * w[j] + w[m] * v[j];
    std::fill(row + m, row + stride, T{0});
    const T last = row[m - 1];
    const auto rest = static_cast<T>(kernels<T>().dot(row, row, m - 1));
    Line<T> u(row, width);
    if (rest <= kNegligible * kNegligible) {
      beside_[m - 1] = last;
      u.setZero();
    } else {
      const T length = std::copysign(std::sqrt(rest + last * last), last);
      beside_[m - 1] = -length;
      row[m - 1] += length;
      u *= 1 / std::sqrt(length * row[m - 1]);
    }
    for_strips<T>(m, width, [&](Index begin, Index end) {
      kernels<T>().update_then_multiply({reflectors_.data(), m, stride, v, w, row, product}, begin, end);
    });
    std::fill(product + m, product + width, T{0});
    Line<T>(product, width) -= static_cast<T>(kernels<T>().dot(row, product, width) / 2) * u;
    v = row;
    std::swap(w, product);
  }
}

template <class T>
void Spectrum<T>::iterate() {
  const auto n = std::ssize(diagonal_);
  sweeps_.clear();
  rotations_.clear();
  T norm = 0;
  for (Index i = 0; i < n; ++i) norm = std::max(norm, std::abs(diagonal_[i]) + std::abs(beside_[i]));
  const T negligible = std::numeric_limits<T>::epsilon() * norm / 2;
  for (Index top = 0; top < n; ++top) {
    for (int count = 0; std::abs(beside_[top]) > negligible; ++count) {
      if (count == kMostSweepsEachValue) throw std::runtime_error("the dense eigensolver failed");
      Index bottom = top + 1;
      while (std::abs(beside_[bottom]) > negligible) ++bottom;
      sweep(top, bottom);
    }
  }
}

// Chases the bulge of Wilkinson's shift from the bottom of an unreduced block to its top.
template <class T>
void Spectrum<T>::sweep(Index top, Index bottom) {
  T* d = diagonal_.data();
  T* e = beside_.data();
  const T ratio = (d[top + 1] - d[top]) / (2 * e[top]);
  T lead = d[bottom] - d[top] + e[top] / (ratio + std::copysign(std::sqrt(ratio * ratio + 1), ratio));
  sweeps_.push_back({top, bottom});
  rotations_.resize(rotations_.size() + 2 * (bottom - top));
  T* rotation = &rotations_[rotations_.size() - 2 * (bottom - top)];
  T cosine = 1;
  T sine = 1;
  T moved = 0;
  for (Index i = bottom - 1; i >= top; --i) {
    const T bulge = sine * e[i];
    const T kept = cosine * e[i];
    const T square = bulge * bulge + lead * lead;
    const T below = d[i + 1] - moved;
    // The root and the reciprocal run side by side, which shortens the chain from one rotation to the next.
    const bool tiny = square < std::numeric_limits<T>::min() / std::numeric_limits<T>::epsilon();
    const T length = tiny ? std::hypot(bulge, lead) : std::sqrt(square);
    if (tiny) {
      sine = length > 0 ? bulge / length : 0;
      cosine = length > 0 ? lead / length : 1;
    } else {
      sine = bulge / square * length;
      cosine = lead / square * length;
    }
    const T mixed = (d[i] - below) * sine + 2 * kept * cosine;
    moved = sine * mixed;
    lead = cosine * mixed - kept;
    e[i + 1] = length;
    d[i + 1] = below + moved;
    *rotation++ = cosine;
    *rotation++ = sine;
  }
  d[top] -= moved;
  e[top] = lead;
  e[bottom] = 0;
}

template <class T>
void Spectrum<T>::vectors(Index first, Index count, Padded<T>& out) const {
  const Index n = reflectors_.rows();
  out.reset(n, count);
  if (count == 0) return;
  for (Index k = 0; k < count; ++k) out[order_[first + k]][k] = 1;
  const Transformations<T> steps{
      sweeps_.data(),      std::ssize(sweeps_), rotations_.data() + rotations_.size(), reflectors_.data(), n,
      reflectors_.stride()};
  if (n < kSmallestShared) return kernels<T>().transform_back(steps, out.data(), out.stride());
  // A strip of its own stays in the cache.
  for_strips<T>(n, out.stride(), [&](Index begin, Index end) {
    Padded<T> strip(n, end - begin);
    for (Index i = 0; i < n; ++i) std::copy(out[i] + begin, out[i] + end, strip[i]);
    kernels<T>().transform_back(steps, strip.data(), strip.stride());
    for (Index i = 0; i < n; ++i) std::copy_n(strip[i], end - begin, out[i] + begin);
  });
}

template class Spectrum<float>;
template class Spectrum<double>;

Eigenpairs eigenpairs(const Block& symmetric) { return lowest_eigenpairs(symmetric, symmetric.rows()); }

Eigenpairs lowest_eigenpairs(const Block& symmetric, Index count) {
  Padded<double> matrix(symmetric.rows(), symmetric.rows());
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = i; j < matrix.rows(); ++j) matrix[i][j] = matrix[j][i] = symmetric(i, j);
  }
  Spectrum<double> spectrum;
  spectrum.compute(matrix);
  spectrum.vectors(0, count, matrix);
  return {Eigen::Map<const Vector>(spectrum.values().data(), count), matrix.matrix()};
}

// Bisection on Sturm's count of the eigenvalues below a shift, for both ends at once.
std::pair<double, double> tridiagonal_range(const std::vector<double>& diagonal,
                                            const std::vector<double>& beside) {
  constexpr int kHalvings = 54;
  const auto n = std::ssize(diagonal);
  double reach = 0;
  for (Index i = 0; i < n; ++i) {
    reach = std::max(reach, std::abs(diagonal[i]) + (i > 0 ? std::abs(beside[i - 1]) : 0) +
                                (i + 1 < n ? std::abs(beside[i]) : 0));
  }
  // The highest eigenvalue is minus the lowest of the negated matrix.
  const Eigen::Array2d signs(1, -1);
  Eigen::Array2d low = Eigen::Array2d::Constant(-reach);
  for (int halving = 0; halving < kHalvings; ++halving, reach /= 2) {
    const Eigen::Array2d shift = low + reach;
    Eigen::Array2d pivot = signs * diagonal[0] - shift;
    Eigen::Array2d least = pivot;
    for (Index i = 1; i < n; ++i) {
      pivot = signs * diagonal[i] - shift - beside[i - 1] * beside[i - 1] / pivot.max(1e-290);
      least = least.min(pivot);
    }
    low = (least > 0).select(shift, low);
  }
  return {low[0], -low[1]};
}

}  // namespace sdcut::detail
