// The allocator of matrices: Eigen's own, until a host hands over its. own_eigen.hpp says why.
#include <Eigen/Core>
#include <algorithm>
#include <cstring>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace sdcut::detail {
namespace {
void* (*allocate_block)(std::size_t) = Eigen::internal::aligned_malloc;
void (*free_block)(void*) = Eigen::internal::aligned_free;

/// A sparse product reads a large block at random, and with small pages most of its time goes to finding
/// them.
void ask_for_large_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kLargePage = std::size_t{2} << 20;
  if (bytes >= 2 * kLargePage && std::align(kLargePage, kLargePage, block, bytes) != nullptr)
    madvise(block, bytes - bytes % kLargePage, MADV_HUGEPAGE);
#endif
}

}  // namespace

bool use_matrix_allocator(void* (*allocate)(std::size_t), void (*release)(void*)) {
  allocate_block = allocate;
  free_block = release;
  return true;
}

void* allocate_matrix(std::size_t bytes) {
  void* block = allocate_block(bytes);
  ask_for_large_pages(block, bytes);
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
