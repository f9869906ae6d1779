#include "numeric/lapack.hpp"

#include <complex>
#include <mutex>
#include <stdexcept>

#define LAPACK_COMPLEX_CPP
#define HAVE_LAPACK_CONFIG_H
#include <lapack.h>

#include "numeric/parallel.hpp"

extern "C" {
int openblas_get_num_threads();
void openblas_set_num_threads(int threads);
}

namespace sdcut::detail {
namespace {

std::mutex blas_lock;
int blas_scopes = 0;
int blas_threads_before = 1;

constexpr Index kPanel = 96;  // Rows that the Cholesky factorisation eliminates at a time.
constexpr Index kStrip = 32;  // Columns in one packed piece of such a panel.

/// Solves U' Y = B in place for one strip of the panel, by substitution, eight rows at a time.
void solve_strip(const double* u, Index u_step, Index height, double* strip) {
  constexpr Index kBand = 8;
  for (Index top = 0; top < height; top += kBand) {
    const Index bottom = std::min(height, top + kBand);
    kernels<double>().multiply({bottom - top, top, kStrip, u + top, 1, u_step, strip, kStrip,
                                strip + top * kStrip, kStrip, -1, true});
    for (Index row = top; row < bottom; ++row) {
      double* y = strip + row * kStrip;
      kernels<double>().multiply({1, row - top, kStrip, u + top * u_step + row, 1, u_step,
                                  strip + top * kStrip, kStrip, y, kStrip, -1, true});
      const double pivot = u[row * u_step + row];
      for (Index column = 0; column < kStrip; ++column) y[column] /= pivot;
    }
  }
}

}  // namespace

SerialBlas::SerialBlas() {
  const std::scoped_lock hold(blas_lock);
  if (blas_scopes++ > 0) return;
  blas_threads_before = openblas_get_num_threads();
  if (blas_threads_before != 1) openblas_set_num_threads(1);
}

SerialBlas::~SerialBlas() {
  const std::scoped_lock hold(blas_lock);
  if (--blas_scopes == 0 && blas_threads_before != 1) openblas_set_num_threads(blas_threads_before);
}

Eigenpairs eigenpairs(Block symmetric) {
  const auto n = static_cast<lapack_int>(symmetric.rows());
  Vector values(n);
  if (n == 0) return {values, symmetric};
  const lapack_int work_size = 1 + 70 * n + 2 * n * n;
  const lapack_int index_size = 3 + 5 * n;
  Vector work(work_size);
  std::vector<lapack_int> indices(index_size);
  lapack_int info = 0;
  LAPACK_dsyevd("V", "L", &n, symmetric.data(), &n, values.data(), work.data(), &work_size, indices.data(),
                &index_size, &info);
  if (info != 0) throw std::runtime_error("the dense eigensolver failed");
  return {values, symmetric.transpose()};
}

Eigenpairs lowest_eigenpairs(Block symmetric, Index count) {
  const auto n = static_cast<lapack_int>(symmetric.rows());
  if (4 * count < n) {
    const lapack_int first = 1;
    const auto last = static_cast<lapack_int>(count);
    const lapack_int work_size = 70 * n;
    const lapack_int index_size = 10 * n;
    const double unused = 0;
    Vector values(n);
    Vector work(work_size);
    Matrix vectors(n, count);
    Block copy = symmetric;
    std::vector<lapack_int> indices(index_size);
    std::vector<lapack_int> support(2 * count);
    lapack_int found = 0;
    lapack_int info = 0;
    LAPACK_dsyevr("V", "I", "L", &n, copy.data(), &n, &unused, &unused, &first, &last, &unused, &found,
                  values.data(), vectors.data(), &n, support.data(), work.data(), &work_size, indices.data(),
                  &index_size, &info);
    if (info == 0 && found == last) return {values.head(count), vectors};
  }
  const Eigenpairs all = eigenpairs(std::move(symmetric));
  return {all.values.head(count), all.vectors.leftCols(count)};
}

std::pair<double, double> tridiagonal_range(const std::vector<double>& diagonal,
                                            const std::vector<double>& beside) {
  const auto n = static_cast<lapack_int>(diagonal.size());
  std::vector<double> values(n);
  std::vector<double> work(4 * diagonal.size());
  std::vector<lapack_int> indices(5 * diagonal.size());
  const auto eigenvalue = [&](lapack_int which) {
    const double unused = 0;
    lapack_int found = 0;
    lapack_int splits = 0;
    lapack_int info = 0;
    LAPACK_dstebz("I", "E", &n, &unused, &unused, &which, &which, &unused, diagonal.data(), beside.data(),
                  &found, &splits, values.data(), indices.data(), indices.data() + n, work.data(),
                  indices.data() + 2 * diagonal.size(), &info);
    if (info != 0 || found < 1) throw std::runtime_error("the tridiagonal eigensolver failed");
    return values[0];
  };
  return {eigenvalue(1), eigenvalue(n)};
}

// Right-looking, on the upper triangle. LAPACK factors each diagonal block. The updates run on our own
// kernels in fixed tiles, so that they use every core and still round alike on any number of threads.
std::optional<double> prove_by_cholesky(Index n, const BandSource& source, double shift,
                                        const std::function<bool()>& stop) {
  std::vector<Block> bands((n + kPanel - 1) / kPanel);
  const auto form_band = [&](Index k) {
    if (!stop()) bands[k] = source(k * kPanel, std::min(kPanel, n - k * kPanel));
    bands[k].diagonal().array() -= shift;
  };
  parallel_for(std::ssize(bands), form_band, Pieces::uneven);
  double trace = 0;
  for (const Block& band : bands) trace += band.diagonal().lpNorm<1>();

  Block packed((n / kStrip + 1) * kPanel, kStrip);
  for (std::size_t k = 0; k < bands.size(); ++k) {
    Block& band = bands[k];
    if (stop() || band.size() == 0) return std::nullopt;
    const Index height = band.rows();
    const auto order = static_cast<lapack_int>(height);
    const auto step = static_cast<lapack_int>(band.cols());
    lapack_int info = 0;
    LAPACK_dpotrf("L", &order, band.data(), &step, &info);
    if (info != 0 || !band.diagonal().allFinite()) return std::nullopt;

    const Index rest = band.cols() - height;
    const Index strips = (rest + kStrip - 1) / kStrip;
    const auto width = [&](Index strip) { return std::min(kStrip, rest - strip * kStrip); };
    parallel_for(strips, [&](Index strip) {
      auto piece = packed.middleRows(strip * kPanel, height);
      if (width(strip) < kStrip) piece.setZero();
      piece.leftCols(width(strip)) = band.middleCols(height + strip * kStrip, width(strip));
      solve_strip(band.data(), band.cols(), height, piece.data());
    });
    const auto update_rows = [&](Index first) {
      const Index passed = first * kStrip / kPanel;
      Block& later = bands[k + 1 + passed];
      for (Index strip = first; strip < strips && later.size() > 0; ++strip) {
        kernels<double>().multiply({width(first), height, width(strip), &packed(first * kPanel, 0), 1, kStrip,
                                    &packed(strip * kPanel, 0), kStrip,
                                    &later(first * kStrip % kPanel, strip * kStrip - passed * kPanel),
                                    later.cols(), -1, true});
      }
    };
    parallel_for(strips, update_rows, Pieces::uneven);
  }
  // A factorisation that ends is exact for a matrix within (n + 1) epsilon trace of this one.
  return shift - static_cast<double>(n + 4) * std::numeric_limits<double>::epsilon() * trace;
}

}  // namespace sdcut::detail
