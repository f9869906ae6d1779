#include "networks/kernels.hpp"

#include <string_view>

#include "numeric/kernels.hpp"

namespace sdcut::networks {

extern const RowKernels portable_kernels, avx2_kernels, avx512_kernels;

const RowKernels& row_kernels() {
#ifdef SDCUT_X86_KERNELS
  static const std::string_view name = detail::chosen_kernel_set().name;
  static const RowKernels& chosen = name == "avx512" ? avx512_kernels
                                    : name == "avx2" ? avx2_kernels
                                                     : portable_kernels;
  return chosen;
#else
  return portable_kernels;
#endif
}

}  // namespace sdcut::networks
