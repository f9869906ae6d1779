// The allocator of matrices: Eigen's own, until a host hands over its. own_eigen.hpp says why.
#include <Eigen/Core>
#include <algorithm>
#include <cstring>

#include "system/system.hpp"

// own_eigen.hpp specialises templates that are private to Eigen. Before a version is added here, the tests of
// an installation must pass with it: they trade matrices with a host that has other compiler flags.
#if !(EIGEN_WORLD_VERSION == 3 && \
      (EIGEN_MAJOR_VERSION == 4 || (EIGEN_MAJOR_VERSION == 5 && EIGEN_MINOR_VERSION == 0)))
#error "SDCut is tested with Eigen 3.4 and Eigen 5.0 only. Point CMake's Eigen3_DIR at one of those."
#endif

namespace sdcut::detail {
namespace {
void* (*allocate_block)(std::size_t) = Eigen::internal::aligned_malloc;
void (*free_block)(void*) = Eigen::internal::aligned_free;
}  // namespace

bool use_matrix_allocator(void* (*allocate)(std::size_t), void (*release)(void*)) {
  allocate_block = allocate;
  free_block = release;
  return true;
}

void* allocate_matrix(std::size_t bytes) {
  void* block = allocate_block(bytes);
  ask_for_large_pages(block, bytes);  // Sparse products read large blocks at random.
  return block;
}

void free_matrix(void* block) { free_block(block); }

void* reallocate_matrix(void* block, std::size_t bytes, std::size_t old_bytes) {
  void* moved = allocate_block(bytes);
  if (block == nullptr) return moved;
  std::memcpy(moved, block, std::min(bytes, old_bytes));
  free_block(block);
  return moved;
}

}  // namespace sdcut::detail
