#include "numeric/cholesky.hpp"

#include <limits>
#include <vector>

#include "numeric/parallel.hpp"

namespace sdcut::detail {
namespace {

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

/// Turns the upper triangle of the band's leading square into its U, a row at a time.
bool factor_corner(Block& band) {
  const Index height = band.rows();
  const Index step = band.cols();
  for (Index row = 0; row < height; ++row) {
    const double* above = &band(0, row);
    kernels<double>().multiply(
        {1, row, height - row, above, 1, step, above, step, &band(row, row), step, -1, true});
    const double pivot = std::sqrt(band(row, row));
    if (!(pivot > 0 && std::isfinite(pivot))) return false;
    band.row(row).segment(row, height - row) /= pivot;
    band(row, row) = pivot;
  }
  return true;
}

}  // namespace

// Right-looking, on the upper triangle. The updates run in fixed tiles, so that they use every core and still
// round alike on any number of threads.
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
    if (!factor_corner(band)) return std::nullopt;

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

Block solve_positive(Block matrix, Block right) {
  const Index n = matrix.rows();
  const auto subtract = [&](Index to, double factor, Index from) {
    for (Index k = 0; k < right.cols(); ++k) right(to, k) -= factor * right(from, k);
  };
  const auto scale = [&](Index row, double factor) {
    for (Index k = 0; k < right.cols(); ++k) right(row, k) *= factor;
  };
  // The lower triangle becomes the factor L, with the reciprocals of its diagonal.
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j <= i; ++j) {
      const double rest = matrix(i, j) - kernels<double>().dot(&matrix(i, 0), &matrix(j, 0), j);
      matrix(i, j) = j < i ? rest * matrix(j, j) : rest > 0 ? 1 / std::sqrt(rest) : 0;
      if (j < i) subtract(i, matrix(i, j), j);
    }
    scale(i, matrix(i, i));
  }
  for (Index i = n - 1; i >= 0; --i) {
    scale(i, matrix(i, i));
    for (Index j = 0; j < i; ++j) subtract(j, matrix(i, j), i);
  }
  return right;
}

}  // namespace sdcut::detail
