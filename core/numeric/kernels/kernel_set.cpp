// Compiled once for each instruction set, as SDCUT_KERNEL_SET. Everything here has internal linkage and uses
// no library templates, so that the linker cannot hand wide instructions to a processor that lacks them.
#include "numeric/kernels/packs.hpp"
#include "numeric/kernels/spectrum_kernels.hpp"

// NOLINTBEGIN(modernize-avoid-c-arrays, modernize-use-using)
namespace sdcut::detail {
namespace {

template <class T, class P, int Packs, int Rows>
void multiply_tile(const Product<T>& p, Size row, Size column, auto stride) {
  typename P::Value sums[Rows][Packs] = {};
  const T* a = p.a + row * p.a_row_step;
  const T* b = p.b + column;
  for (Size k = 0; k < p.depth; ++k, a += p.a_depth_step, b += p.b_step) {
#pragma GCC unroll 8
    for (int r = 0; r < Rows; ++r) {
#pragma GCC unroll 4
      for (int v = 0; v < Packs; ++v) sums[r][v] += a[r * p.a_row_step] * P::load(b + v * stride.value);
    }
  }
#pragma GCC unroll 8
  for (int r = 0; r < Rows; ++r) {
    T* c = p.c + (row + r) * p.c_step + column;
#pragma GCC unroll 4
    for (int v = 0; v < Packs; ++v)
      sums[r][v] = p.accumulate ? P::load(c + v * stride.value) + p.alpha * sums[r][v] : p.alpha * sums[r][v];
#pragma GCC unroll 4
    for (int v = 0; v < Packs; ++v) P::store(c + v * stride.value, sums[r][v]);
  }
}

template <class T>
double dot(const T* x, const T* y, Size count) {
  return long_sum<T>(count, [&](auto pack, Size at) { return pack.load(x + at) * pack.load(y + at); });
}

template <class T>
void multiply(const Product<T>& p) {
  if (p.width == 1 && p.a_depth_step == 1 && p.b_step == 1 && p.depth >= kLanes<T>) {
    for (Size row = 0; row < p.rows; ++row) {
      T& c = p.c[row * p.c_step];
      c = (p.accumulate ? c : 0) + p.alpha * static_cast<T>(dot(p.a + row * p.a_row_step, p.b, p.depth));
    }
    return;
  }
  for_panels<T>(p.width, [&](auto pack, auto packs, Size column, auto stride) {
    using P = decltype(pack);
    constexpr int kPacks = decltype(packs)::value;
    constexpr int kRows = kPacks == 1 || (kManyRegisters && kPacks < 4) ? 8 : 6;
    Size row = 0;
    for (; row + kRows <= p.rows; row += kRows) multiply_tile<T, P, kPacks, kRows>(p, row, column, stride);
    for (; row + 2 <= p.rows; row += 2) multiply_tile<T, P, kPacks, 2>(p, row, column, stride);
    if (row < p.rows) multiply_tile<T, P, kPacks, 1>(p, row, column, stride);
  });
}

constexpr int kLongRow = 24;

/// Four sums side by side, as each addition would otherwise wait for the last. Leaves `k` near the end.
template <class P, class T>
typename P::Value sum_long_row(CompressedView matrix, int& k, int end, const T* block, Size width) {
  typename P::Value sums[4] = {};
  for (; k + 4 <= end; k += 4) {
#pragma GCC unroll 4
    for (int j = 0; j < 4; ++j)
      sums[j] += static_cast<T>(matrix.values[k + j]) * P::load(block + matrix.columns[k + j] * width);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

template <class T>
void multiply_sparse(CompressedView matrix, Size begin, Size end, const T* block, Size width, T* out) {
  // The rows that a large graph gathers are far apart, so they are asked for this many entries early.
  constexpr int kAhead = 24;
  const int last_early = matrix.starts[end] - kAhead;
  for_panels<T>(width, [&](auto pack, auto packs, Size column, auto stride) {
    using P = decltype(pack);
    constexpr int kPacks = decltype(packs)::value;
    constexpr int kLines = (kPacks * P::lanes * sizeof(T) + 63) / 64;
    for (Size row = begin; row < end; ++row) {
      typename P::Value sums[kPacks] = {};
      int k = matrix.starts[row];
      if constexpr (kPacks == 1) {
        if (matrix.starts[row + 1] - k >= kLongRow)
          sums[0] = sum_long_row<P>(matrix, k, matrix.starts[row + 1], block + column, width);
      }
      for (; k < matrix.starts[row + 1]; ++k) {
        const T* from = block + matrix.columns[k] * width + column;
        const auto value = static_cast<T>(matrix.values[k]);
        if (P::lanes > 1 && k < last_early) {
          const T* later = block + matrix.columns[k + kAhead] * width + column;
          for (int line = 0; line < kLines; ++line) __builtin_prefetch(later + line * (64 / sizeof(T)));
          __builtin_prefetch(later + (kPacks - 1) * stride.value + P::lanes - 1);
        }
#pragma GCC unroll 4
        for (int v = 0; v < kPacks; ++v) sums[v] += value * P::load(from + v * stride.value);
      }
      T* to = out + row * width + column;
#pragma GCC unroll 4
      for (int v = 0; v < kPacks; ++v) sums[v] += P::load(to + v * stride.value);
#pragma GCC unroll 4
      for (int v = 0; v < kPacks; ++v) P::store(to + v * stride.value, sums[v]);
    }
  });
}

template <class T>
double add_then_dot(T alpha, const T* x, T* y, const T* z, Size count) {
  return long_sum<T>(count, [&](auto pack, Size at) {
    const auto sum = pack.load(y + at) + alpha * pack.load(x + at);
    pack.store(y + at, sum);
    return sum * pack.load(z + at);
  });
}

template <class T>
void advance(const T* point, const T* direction, T step, bool unit_rows, Size rows, Size width, T* out) {
  const auto moved = [&](auto pack, Size at) {
    return pack.load(point + at) + step * pack.load(direction + at);
  };
  for (Size start = 0; start < rows * width; start += width) {
    T scale = 1;
    if (unit_rows) {
      const T square = sum_packs<T>(width, [&](auto pack, Size at) {
        const auto value = moved(pack, start + at);
        return value * value;
      });
      scale = 1 / static_cast<T>(__builtin_sqrt(square));
    }
    for_packs<T>(width,
                 [&](auto pack, Size at) { pack.store(out + start + at, scale * moved(pack, start + at)); });
  }
}

template <class T>
void project_rows(const T* point, T* gradient, double* along, Size rows, Size width) {
  for (Size row = 0; row < rows; ++row, point += width, gradient += width) {
    const T part = sum_packs<T>(
        width, [&](auto pack, Size at) { return pack.load(point + at) * pack.load(gradient + at); });
    for_packs<T>(width, [&](auto pack, Size at) {
      pack.store(gradient + at, pack.load(gradient + at) - part * pack.load(point + at));
    });
    along[row] = part;
  }
}

template <class T>
void scale_rows(const T* block, const T* weights, T factor, Size rows, Size width, T* out) {
  for (Size row = 0; row < rows; ++row, block += width, out += width) {
    const T scale = factor * weights[row];
    for_packs<T>(width, [&](auto pack, Size at) { pack.store(out + at, scale * pack.load(block + at)); });
  }
}

template <class T>
void secant(const Secant<T>& step, Size begin, Size end, Size width, double* sums) {
  const Size offset = begin * width;
  sums[0] = long_sum<T>((end - begin) * width, [&](auto pack, Size at) {
    at += offset;
    const auto s = pack.load(step.point + at) - pack.load(step.old_point + at);
    const auto y = pack.load(step.gradient + at) - pack.load(step.old_gradient + at);
    pack.store(step.s + at, s);
    pack.store(step.y + at, y);
    return s * y;
  });
  double weighted = 0;
  for (Size row = begin; row < end; ++row) {
    const T* y = step.y + row * width;
    weighted += step.row_weights[row] * sum_packs<T>(width, [&](auto pack, Size at) {
                  return pack.load(y + at) * pack.load(y + at);
                });
  }
  sums[1] = weighted;
}

template <class T>
void row_dots(const T* block, Size width, const int* first, const int* second, Size count, double* out) {
  for (Size k = 0; k < count; ++k) {
    const T* x = block + first[k] * width;
    const T* y = block + second[k] * width;
    out[k] = sum_packs<T>(width, [&](auto pack, Size at) { return pack.load(x + at) * pack.load(y + at); });
  }
}

template <class T>
constexpr Kernels<T> kTable = {multiply<T>, multiply_sparse<T>,      dot<T>,           add_then_dot<T>,
                               advance<T>,  project_rows<T>,         scale_rows<T>,    secant<T>,
                               row_dots<T>, update_then_multiply<T>, transform_back<T>};

}  // namespace

extern const KernelSet SDCUT_KERNEL_SET;
const KernelSet SDCUT_KERNEL_SET = {SDCUT_KERNEL_NAME, kTable<float>, kTable<double>};

}  // namespace sdcut::detail
// NOLINTEND(modernize-avoid-c-arrays, modernize-use-using)
