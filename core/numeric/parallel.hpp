// Parallel loops whose results do not depend on the number of threads: work is cut into pieces by its size
// alone, and partial sums are added in order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <vector>

namespace sdcut::detail {

/// Sets the number of threads for the loops that this thread starts, until the scope ends. 0 keeps the
/// current number, which is all cores at first.
class ThreadScope {
 public:
  explicit ThreadScope(int threads);
  ~ThreadScope();
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;

 private:
  int outer_;
};

int thread_count();

enum class Pieces { even, uneven };

/// Runs body(0) ... body(count - 1). Loops inside a body run serially. If bodies throw, the exception of the
/// lowest index is rethrown.
void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& body,
                  Pieces pieces = Pieces::even);

/// Runs body(begin, end) over [0, size) in pieces of `grain`.
template <class Body>
void for_ranges(std::ptrdiff_t size, std::ptrdiff_t grain, const Body& body) {
  if (size <= grain) return body(0, size);
  parallel_for((size + grain - 1) / grain,
               [&](std::ptrdiff_t piece) { body(piece * grain, std::min(size, (piece + 1) * grain)); });
}

/// The sum of body(begin, end) over the same pieces.
template <class Body>
auto sum_ranges(std::ptrdiff_t size, std::ptrdiff_t grain, const Body& body) {
  if (size <= grain) return body(0, size);
  std::vector<decltype(body(0, size))> parts((size + grain - 1) / grain);
  for_ranges(size, grain,
             [&](std::ptrdiff_t begin, std::ptrdiff_t end) { parts[begin / grain] = body(begin, end); });
  for (std::size_t part = 1; part < parts.size(); ++part) parts[0] += parts[part];
  return std::move(parts[0]);
}

}  // namespace sdcut::detail
