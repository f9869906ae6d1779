// Included ahead of every source of the project, so that a host may compile Eigen with any flags.
//
// Eigen's allocator follows the compiler's flags, and matrices cross our interface both ways. So our matrices
// use the host's allocator, which <sdcut/terms.hpp> hands over at start-up. Our copy of Eigen's internals
// also gets names of its own, or the linker would mix it with the host's.
#pragma once

#include <cstddef>

#define SDCUT_OWN_SOURCE
#define EIGEN_MAX_ALIGN_BYTES 16  // All that every allocator promises.
#define EIGEN_DONT_PARALLELIZE    // Its threads would round differently on different numbers of cores.

namespace sdcut::detail {
void* allocate_matrix(std::size_t bytes);
void* reallocate_matrix(void* block, std::size_t bytes, std::size_t old_bytes);
void free_matrix(void* block);
}  // namespace sdcut::detail

namespace Eigen {
inline namespace sdcut_own {
namespace internal {

template <bool Align>
inline void* conditional_aligned_malloc(std::size_t size);
template <bool Align>
inline void* conditional_aligned_realloc(void* ptr, std::size_t new_size, std::size_t old_size);
template <bool Align>
inline void conditional_aligned_free(void* ptr);

template <>
inline void* conditional_aligned_malloc<true>(std::size_t size) {
  return sdcut::detail::allocate_matrix(size);
}
template <>
inline void* conditional_aligned_realloc<true>(void* ptr, std::size_t new_size, std::size_t old_size) {
  return sdcut::detail::reallocate_matrix(ptr, new_size, old_size);
}
template <>
inline void conditional_aligned_free<true>(void* ptr) {
  if (ptr != nullptr) sdcut::detail::free_matrix(ptr);
}

}  // namespace internal
}  // namespace sdcut_own
}  // namespace Eigen
