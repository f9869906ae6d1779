#include "networks/tensor.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <mutex>
#include <thread>
#include <vector>

#include "networks/kernels.hpp"
#include "system/system.hpp"

namespace sdcut::networks {
namespace {

constexpr std::size_t kMostSpareBytes = std::size_t{160}
                                        << 20;  // About what SAM's encoder has in use at once.
constexpr std::size_t kLargePage = std::size_t{2} << 20;

struct Spare {
  void* block;
  std::size_t bytes;
  std::thread::id user;  // Whose cache it may still be in.
};

// Nobody waits for the lock, so a process that forks while it is held only loses the spares.
struct Spares {
  std::mutex lock;
  std::vector<Spare> blocks;  // The newest last.
  std::size_t bytes = 0;
};

Spares& spares() {
  static auto* const all = new Spares;  // Tensors may outlive main.
  return *all;
}

std::unique_lock<std::mutex> try_for_spares() {
  std::unique_lock hold(spares().lock, std::try_to_lock);
  for (int tries = 0; tries < 200 && !hold; ++tries) {
    detail::pause_briefly();
    static_cast<void>(hold.try_lock());
  }
  return hold;
}

void* take_spare(std::size_t bytes) {
  const auto hold = try_for_spares();
  if (!hold) return nullptr;
  std::vector<Spare>& blocks = spares().blocks;
  const std::thread::id self = std::this_thread::get_id();
  auto found = std::find_if(blocks.rbegin(), blocks.rend(),
                            [&](const Spare& spare) { return spare.bytes == bytes && spare.user == self; });
  if (found == blocks.rend())
    found = std::find_if(blocks.rbegin(), blocks.rend(),
                         [&](const Spare& spare) { return spare.bytes == bytes; });
  if (found == blocks.rend()) return nullptr;
  void* block = found->block;
  blocks.erase(std::next(found).base());
  spares().bytes -= bytes;
  return block;
}

}  // namespace

Buffer::Buffer(std::size_t bytes) {
  // Four sizes in each octave let layers of like shapes share their blocks.
  const std::size_t step = std::max<std::size_t>(std::bit_floor(bytes) / 4, 4096);
  bytes = (bytes / step + (bytes % step > 0 || bytes == 0 ? 1 : 0)) * step;
  void* block = take_spare(bytes);
  if (block == nullptr) {
    if (posix_memalign(&block, bytes >= 2 * kLargePage ? kLargePage : 64, bytes) != 0) throw std::bad_alloc();
    detail::ask_for_large_pages(block, bytes);
  }
  block_ = {block, Recycle{bytes}};
}

void Buffer::Recycle::operator()(void* block) const {
  const auto hold = try_for_spares();
  if (!hold) return std::free(block);
  Spares& all = spares();
  all.blocks.push_back({block, bytes, std::this_thread::get_id()});
  for (all.bytes += bytes; all.bytes > kMostSpareBytes; all.blocks.erase(all.blocks.begin())) {
    all.bytes -= all.blocks.front().bytes;
    std::free(all.blocks.front().block);
  }
}

void copy(View from, View to) {
  for (Size row = 0; row < to.rows; ++row) std::copy_n(from[from.rows > 1 ? row : 0], to.columns, to[row]);
}

void add(View from, View to) {
  if (from.rows == 1) from.stride = 0;
  row_kernels().add_scaled(from, 1, to);
}

Tensor clone(View from) {
  Tensor result(from.rows, from.columns);
  copy(from, result);
  return result;
}

Tensor sum(View first, View second) {
  Tensor result = clone(first);
  add(second, result);
  return result;
}

Tensor zeros(Size rows, Size columns) {
  Tensor result(rows, columns);
  std::fill_n(result.data, rows * columns, 0.0F);
  return result;
}

}  // namespace sdcut::networks
