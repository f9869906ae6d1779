// Compiled once for each instruction set. It calls no inline function that another source shares, since the
// linker could then give this set's copy to a processor that lacks it.
#include "networks/kernels.hpp"
#include "numeric/kernels/packs.hpp"

// NOLINTBEGIN(modernize-avoid-c-arrays, modernize-use-using)
namespace sdcut::networks {
namespace {

using detail::for_packs;
using detail::kLanes;
using detail::Pack;
using detail::sum_packs;

constexpr float kLog2E = 1.44269504F;

float* row_of(const View& view, Size row) { return view.data + row * view.stride; }

template <class Value>
[[gnu::always_inline]] inline Value larger(Value a, Value b) {
  return a > b ? a : b;
}

/// 2^x to 3 parts in a million, for x up to 126. The whole part goes into the exponent's bits.
template <class Value>
[[gnu::always_inline]] inline Value power_of_two(Value x) {
  using Bits = typename Pack<std::uint32_t, sizeof(Value) / sizeof(float)>::Value;
  constexpr float kRounder = 0x1.8p23F;  // Adding it leaves the nearest whole number in the lowest bits.
  x = larger(x, Value{} - 100);          // Lower powers count for nothing, and products of them are slow.
  const Value shifted = x + kRounder;
  const Value f = x - (shifted - kRounder);
  const Value power =
      0.99999926F + f * (0.69312181F + f * (0.24024745F + f * (0.05591786F + f * 0.00957010F)));
  return __builtin_bit_cast(Value,
                            __builtin_bit_cast(Bits, power) + (__builtin_bit_cast(Bits, shifted) << 23));
}

template <int Lanes>
[[gnu::always_inline]] inline float highest_lane(typename Pack<float, Lanes>::Value value) {
  if constexpr (Lanes == 1) {
    return value[0];
  } else {
    typename Pack<float, Lanes / 2>::Value halves[2];
    __builtin_memcpy(halves, &value, sizeof value);
    return highest_lane<Lanes / 2>(larger(halves[0], halves[1]));
  }
}

/// The packs may overlap, which does a maximum no harm.
template <int Lanes = kLanes<float>>
[[gnu::always_inline]] inline float highest(const float* values, Size count) {
  using P = Pack<float, Lanes>;
  if constexpr (Lanes > 1) {
    if (count < Lanes) return highest<Lanes / 2>(values, count);
  }
  typename P::Value even = P::load(values + count - Lanes);
  typename P::Value odd = P::load(values);
  for (Size at = Lanes; at + Lanes < count; at += Size{2} * Lanes) {
    even = larger(even, P::load(values + at));
    odd = larger(odd, P::load(values + (at + Size{2} * Lanes < count ? at + Lanes : at)));
  }
  return highest_lane<Lanes>(larger(even, odd));
}

void add_scaled(const View& from, float factor, const View& to) {
  for (Size row = 0, columns = to.columns; row < to.rows; ++row) {
    const float* x = row_of(from, row);
    float* y = row_of(to, row);
    for_packs<float>(columns,
                     [&](auto p, Size at) { p.store(y + at, p.load(y + at) + factor * p.load(x + at)); });
  }
}

void normalize(const View& from, const float* gain, const float* offset, float epsilon, const View& to) {
  const Size count = from.columns;
  const float share = 1 / static_cast<float>(count);
  for (Size row = 0; row < from.rows; ++row) {
    const float* x = row_of(from, row);
    float* y = row_of(to, row);
    const float mean = share * sum_packs<float>(count, [&](auto p, Size at) { return p.load(x + at); });
    const float variance = share * sum_packs<float>(count, [&](auto p, Size at) {
                             return (p.load(x + at) - mean) * (p.load(x + at) - mean);
                           });
    const float scale = 1 / __builtin_sqrtf(variance + epsilon);
    for_packs<float>(count, [&](auto p, Size at) {
      p.store(y + at, (p.load(x + at) - mean) * scale * p.load(gain + at) + p.load(offset + at));
    });
  }
}

// The normal distribution function is the logistic function of an odd polynomial, fitted for |x| up to 7.
void gelu(const View& values) {
  for (Size row = 0, columns = values.columns; row < values.rows; ++row) {
    float* y = row_of(values, row);
    for_packs<float>(columns, [&](auto p, Size at) {
      using Value = typename decltype(p)::Value;
      const Value x = larger(p.load(y + at), Value{} - 7);
      const Value square = -larger(-x * x, Value{} - 49);
      const Value slope =
          -1.59501576F * kLog2E + square * (-0.07401129F * kLog2E + square * (0.00070303F * kLog2E));
      p.store(y + at, x / (1 + power_of_two(x * slope)));
    });
  }
}

void weigh_scores(const View& scores, float scale, const RunningSoftmax& softmax) {
  using One = Pack<float, 1>::Value;
  scale *= kLog2E;
  const Size count = scores.columns;
  for (Size row = 0; row < scores.rows; ++row) {
    float* s = row_of(scores, row);
    const float peak = larger(highest(s, count), softmax.peaks[row]);
    if (softmax.sums[row] > 0 && peak > softmax.peaks[row]) {
      const float fading = power_of_two(One{scale * (softmax.peaks[row] - peak)})[0];
      float* mixed = row_of(softmax.mixed, row);
      for_packs<float>(softmax.mixed.columns,
                       [&](auto p, Size at) { p.store(mixed + at, fading * p.load(mixed + at)); });
      softmax.sums[row] *= fading;
    }
    softmax.peaks[row] = peak;
    softmax.sums[row] += sum_packs<float>(count, [&, shift = scale * peak](auto p, Size at) {
      const auto weights = power_of_two(scale * p.load(s + at) - shift);
      p.store(s + at, weights);
      return weights;
    });
  }
}

void to_bfloat16(const View& from, std::uint16_t* to) {
  const bool dense = from.stride == from.columns;
  const Size count = dense ? from.rows * from.columns : from.columns;
  for (Size row = 0; row < (dense ? 1 : from.rows); ++row, to += count) {
    const float* x = row_of(from, row);
    for_packs<float>(count, [&](auto p, Size at) {
      using Half = Pack<std::uint16_t, decltype(p)::lanes>;
      using Bits = typename Pack<std::uint32_t, decltype(p)::lanes>::Value;
      const Bits rounded = (__builtin_bit_cast(Bits, p.load(x + at)) + 0x8000) >> 16;
      Half::store(to + at, __builtin_convertvector(rounded, typename Half::Value));
    });
  }
}

}  // namespace

extern const RowKernels SDCUT_KERNEL_SET;
const RowKernels SDCUT_KERNEL_SET = {add_scaled, normalize, gelu, weigh_scores, to_bfloat16};

}  // namespace sdcut::networks
// NOLINTEND(modernize-avoid-c-arrays, modernize-use-using)
