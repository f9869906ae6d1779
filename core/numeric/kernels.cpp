#include "numeric/kernels.hpp"

#include <array>
#include <cstdlib>
#include <stdexcept>
#include <string>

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

const KernelSet& chosen_kernel_set() {
  static const KernelSet* const chosen = [] {
    const char* setting = std::getenv("SDCUT_KERNELS");
    const std::string wanted = setting != nullptr ? setting : "";
    std::string names;
    for (const KernelSet* const* set = usable_kernel_sets(); *set != nullptr; ++set) {
      if (wanted.empty() || wanted == (*set)->name) return *set;
      names += (names.empty() ? "" : ", ") + std::string((*set)->name);
    }
    throw std::invalid_argument("SDCUT_KERNELS is '" + wanted + "', but this processor runs only " + names);
  }();
  return *chosen;
}

template <>
const Kernels<float>& kernels<float>() {
  return chosen_kernel_set().single;
}

template <>
const Kernels<double>& kernels<double>() {
  return chosen_kernel_set().twice;
}

}  // namespace sdcut::detail
