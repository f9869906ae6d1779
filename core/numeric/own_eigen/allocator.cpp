// The allocator of matrices: Eigen's own, until a host hands over its. own_eigen.hpp says why.
#include <Eigen/Core>
#include <algorithm>
#include <cstring>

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

void* allocate_matrix(std::size_t bytes) { return allocate_block(bytes); }

void free_matrix(void* block) { free_block(block); }

void* reallocate_matrix(void* block, std::size_t bytes, std::size_t old_bytes) {
  void* moved = allocate_block(bytes);
  if (block == nullptr) return moved;
  std::memcpy(moved, block, std::min(bytes, old_bytes));
  free_block(block);
  return moved;
}

}  // namespace sdcut::detail
