#include "numeric/parallel.hpp"

#include <omp.h>

#include <exception>
#include <mutex>

namespace sdcut::detail {
namespace {
thread_local int chosen_threads = 0;
}

ThreadScope::ThreadScope(int threads) : outer_(chosen_threads) {
  if (threads > 0) chosen_threads = std::min(threads, 4 * omp_get_num_procs());
}

ThreadScope::~ThreadScope() { chosen_threads = outer_; }

int thread_count() {
  if (omp_in_parallel() != 0) return 1;
  return chosen_threads > 0 ? chosen_threads : omp_get_max_threads();
}

void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& body, Pieces pieces) {
  const int threads = thread_count();
  if (threads <= 1 || count <= 1) {
    for (std::ptrdiff_t index = 0; index < count; ++index) body(index);
    return;
  }
  std::exception_ptr failure;
  std::ptrdiff_t failed = count;
  std::mutex lock;
  const auto guarded = [&](std::ptrdiff_t index) {
    try {
      body(index);
    } catch (...) {
      const std::scoped_lock hold(lock);
      if (index < failed) failure = std::current_exception();
      failed = std::min(failed, index);
    }
  };
  if (pieces == Pieces::even) {  // NOLINT(bugprone-branch-clone): the schedules differ.
#pragma omp parallel for schedule(static) num_threads(threads)
    for (std::ptrdiff_t index = 0; index < count; ++index) guarded(index);
  } else {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (std::ptrdiff_t index = 0; index < count; ++index) guarded(index);
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace sdcut::detail
