// Vector registers, and loops that cover a row with them. Only for sources that are compiled for each
// instruction set.
#pragma once

#include "numeric/kernels.hpp"

// NOLINTBEGIN(modernize-avoid-c-arrays, modernize-use-using)
namespace sdcut::detail {
namespace {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
constexpr bool kManyRegisters = true;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
constexpr bool kManyRegisters = false;
#else
constexpr int kVectorBytes = 16;
constexpr bool kManyRegisters = false;
#endif

template <class T>
constexpr int kLanes = kVectorBytes / sizeof(T);

template <class T, int Lanes>
struct Pack {
  typedef T Value __attribute__((vector_size(sizeof(T) * Lanes)));
  static constexpr Size lanes = Lanes;

  static Value load(const T* from) {
    Value value;
    __builtin_memcpy(&value, from, sizeof value);
    return value;
  }
  static void store(T* to, Value value) { __builtin_memcpy(to, &value, sizeof value); }
  static T sum(Value value) {
    if constexpr (Lanes == 1) {
      return value[0];
    } else {
      using Half = Pack<T, Lanes / 2>;
      typename Half::Value halves[2];
      __builtin_memcpy(halves, &value, sizeof value);
      return Half::sum(halves[0] + halves[1]);
    }
  }
};

/// Covers [from, count) with packs, the widest first: body(Pack, offset).
template <class T, int Lanes = kLanes<T>, class Body>
[[gnu::always_inline]] inline void for_packs(Size count, const Body& body, Size from = 0) {
  for (; from + Lanes <= count; from += Lanes) body(Pack<T, Lanes>{}, from);
  if constexpr (Lanes > 1) {
    if (from < count) for_packs<T, Lanes / 2>(count, body, from);
  }
}

/// The sum of the packs that body returns.
template <class T, int Lanes = kLanes<T>, class Body>
[[gnu::always_inline]] inline T sum_packs(Size count, const Body& body, Size from = 0) {
  using P = Pack<T, Lanes>;
  T sum = 0;
  if (from + Lanes <= count) {
    typename P::Value total{};
    for (; from + Lanes <= count; from += Lanes) total += body(P{}, from);
    sum = P::sum(total);
  }
  if constexpr (Lanes > 1) {
    if (from < count) sum += sum_packs<T, Lanes / 2>(count, body, from);
  }
  return sum;
}

/// A long sum, carried in double between short runs.
template <class T, class Body>
[[gnu::always_inline]] inline double long_sum(Size count, const Body& body) {
  constexpr Size kRun = 32 * kLanes<T>;
  double sum = 0;
  for (Size from = 0; from < count; from += kRun) {
    sum += sum_packs<T>(from + kRun < count ? from + kRun : count, body, from);
  }
  return sum;
}

template <int Value>
struct Count {
  static constexpr int value = Value;
};

struct Stride {
  Size value;
};

/// Covers the columns with panels of as many packs as fit in registers: body(Pack, Count, offset, stride).
/// Packs start a stride apart. The last two may overlap, to save a pass, so a body loads all before it
/// stores.
template <class T, class Body>
[[gnu::always_inline]] inline void for_panels(Size width, const Body& body) {
  using P = Pack<T, kLanes<T>>;
  Size from = 0;
  if constexpr (kManyRegisters) {
    for (; from + 4 * P::lanes <= width; from += 4 * P::lanes) body(P{}, Count<4>{}, from, Count<P::lanes>{});
    for (; from + 3 * P::lanes <= width; from += 3 * P::lanes) body(P{}, Count<3>{}, from, Count<P::lanes>{});
  }
  for (; from + 2 * P::lanes <= width; from += 2 * P::lanes) body(P{}, Count<2>{}, from, Count<P::lanes>{});
  if (from + P::lanes < width) return body(P{}, Count<2>{}, from, Stride{width - from - P::lanes});
  for_packs<T>(
      width, [&](auto pack, Size at) { body(pack, Count<1>{}, at, Count<0>{}); }, from);
}

}  // namespace
}  // namespace sdcut::detail
// NOLINTEND(modernize-avoid-c-arrays, modernize-use-using)
