// The inner loops of the dense eigensolver. For kernel_set.cpp alone.
#pragma once

#include "numeric/kernels/packs.hpp"

// NOLINTBEGIN(modernize-avoid-c-arrays, modernize-use-using)
namespace sdcut::detail {
namespace {

/// Covers a width of whole packs with panels: body(Pack, Count, offset).
template <class T, class Body>
[[gnu::always_inline]] inline void for_whole_panels(Size from, Size end, const Body& body) {
  using P = Pack<T, kLanes<T>>;
  for (; from + 4 * P::lanes <= end; from += 4 * P::lanes) body(P{}, Count<4>{}, from);
  if (end - from == 3 * P::lanes) body(P{}, Count<3>{}, from);
  if (end - from == 2 * P::lanes) body(P{}, Count<2>{}, from);
  if (end - from == P::lanes) body(P{}, Count<1>{}, from);
}

template <class T>
void update_then_multiply(const ReductionStep<T>& given, Size begin, Size end) {
  const ReductionStep<T> step = given;
  for_whole_panels<T>(begin, end, [&](auto pack, auto packs, Size column) {
    using P = decltype(pack);
    constexpr int kPacks = decltype(packs)::value;
    typename P::Value v[kPacks];
    typename P::Value w[kPacks];
    typename P::Value sums[kPacks] = {};
#pragma GCC unroll 4
    for (int k = 0; k < kPacks; ++k) {
      v[k] = P::load(step.v + column + k * P::lanes);
      w[k] = P::load(step.w + column + k * P::lanes);
    }
    T* row = step.matrix + column;
    for (Size i = 0; i < step.rows; ++i, row += step.stride) {
      const T own_v = step.v[i];
      const T own_w = step.w[i];
      const T own_u = step.u[i];
#pragma GCC unroll 4
      for (int k = 0; k < kPacks; ++k) {
        const auto entry = P::load(row + k * P::lanes) - own_v * w[k] - own_w * v[k];
        P::store(row + k * P::lanes, entry);
        sums[k] += own_u * entry;
      }
    }
#pragma GCC unroll 4
    for (int k = 0; k < kPacks; ++k) P::store(step.product + column + k * P::lanes, sums[k]);
  });
}

template <class T, class P, int Packs>
void undo_rotations(const Transformations<T>& steps, T* panel, Size width) {
  const T* rotation = steps.rotations_end;
  for (Size s = steps.sweep_count; s-- > 0;) {
    const Sweep sweep = steps.sweeps[s];
    T* row = panel + sweep.top * width;
    typename P::Value carried[Packs];
#pragma GCC unroll 4
    for (int k = 0; k < Packs; ++k) carried[k] = P::load(row + k * P::lanes);
    for (Size i = sweep.top; i < sweep.bottom; ++i, row += width) {
      const T sine = *--rotation;
      const T cosine = *--rotation;
#pragma GCC unroll 4
      for (int k = 0; k < Packs; ++k) {
        const auto next = P::load(row + width + k * P::lanes);
        P::store(row + k * P::lanes, sine * next + cosine * carried[k]);
        carried[k] = -sine * carried[k] + cosine * next;
      }
    }
#pragma GCC unroll 4
    for (int k = 0; k < Packs; ++k) P::store(row + k * P::lanes, carried[k]);
  }
}

/// Each pass applies one reflector, and gathers the next one's products.
template <class T, class P, int Packs>
void undo_reflections(const Transformations<T>& steps, T* panel, Size width) {
  typename P::Value along[Packs] = {};
  for (Size m = 1; m < steps.order;
       ++m) {  // The reflector of row 1 is zero, and each is zero from its row on.
    const T* u = steps.reflectors + m * steps.stride;
    const T* next = m + 1 < steps.order ? u + steps.stride : u;
    typename P::Value sums[Packs] = {};
    T* row = panel;
    for (Size i = 0; i <= m; ++i, row += width) {
      const T own = u[i];
      const T own_next = next[i];
#pragma GCC unroll 4
      for (int k = 0; k < Packs; ++k) {
        const auto entry = P::load(row + k * P::lanes) - own * along[k];
        P::store(row + k * P::lanes, entry);
        sums[k] += own_next * entry;
      }
    }
#pragma GCC unroll 4
    for (int k = 0; k < Packs; ++k) along[k] = sums[k];
  }
}

template <class T>
void transform_back(const Transformations<T>& steps, T* block, Size width) {
  for_whole_panels<T>(0, width, [&](auto pack, auto packs, Size column) {
    undo_rotations<T, decltype(pack), decltype(packs)::value>(steps, block + column, width);
    undo_reflections<T, decltype(pack), decltype(packs)::value>(steps, block + column, width);
  });
}

}  // namespace
}  // namespace sdcut::detail
// NOLINTEND(modernize-avoid-c-arrays, modernize-use-using)
