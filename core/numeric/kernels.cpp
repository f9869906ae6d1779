#include "numeric/kernels.hpp"

#include <array>

namespace sdcut::detail {

extern const KernelSet portable_kernels;
#ifdef SDCUT_X86_KERNELS
extern const KernelSet avx2_kernels;
extern const KernelSet avx512_kernels;
#endif

const KernelSet* const* usable_kernel_sets() {
  static const auto sets = [] {
    std::array<const KernelSet*, 4> found{};
    std::size_t count = 0;
#ifdef SDCUT_X86_KERNELS
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq")) {
      found[count++] = &avx512_kernels;
    }
    if (avx2) found[count++] = &avx2_kernels;
#endif
    found[count] = &portable_kernels;
    return found;
  }();
  return sets.data();
}

template <>
const Kernels<float>& kernels<float>() {
  return usable_kernel_sets()[0]->single;
}

template <>
const Kernels<double>& kernels<double>() {
  return usable_kernel_sets()[0]->twice;
}

}  // namespace sdcut::detail
