#include "numeric/parallel.hpp"

#include <cstdlib>
#include <exception>
#include <mutex>

#include "numeric/pool.hpp"
#include "system/system.hpp"

namespace sdcut::detail {
namespace {

constexpr int kMostThreadsEachCore = 4;

thread_local int chosen_threads = 0;
thread_local bool inside_loop = false;

int most_threads() {
  static const int most = kMostThreadsEachCore * usable_cores();
  return most;
}

/// Clusters and process pools ration their cores through OMP_NUM_THREADS.
int default_threads() {
  static const int threads = [] {
    const char* setting = std::getenv("OMP_NUM_THREADS");
    const long asked = setting != nullptr ? std::strtol(setting, nullptr, 10) : 0;
    return asked > 0 ? static_cast<int>(std::min<long>(asked, most_threads())) : usable_cores();
  }();
  return threads;
}

}  // namespace

ThreadScope::ThreadScope(int threads) : outer_(chosen_threads) {
  if (threads > 0) chosen_threads = std::min(threads, most_threads());
}

ThreadScope::~ThreadScope() { chosen_threads = outer_; }

int thread_count() {
  if (inside_loop) return 1;
  return chosen_threads > 0 ? chosen_threads : default_threads();
}

void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& body, Pieces pieces) {
  const auto threads = static_cast<int>(std::min<std::ptrdiff_t>(thread_count(), count));
  if (threads <= 1) {
    for (std::ptrdiff_t index = 0; index < count; ++index) body(index);
    return;
  }
  std::exception_ptr failure;
  std::ptrdiff_t failed = count;
  std::mutex lock;
  const auto guarded = [&](std::ptrdiff_t index) {
    inside_loop = true;
    try {
      body(index);
    } catch (...) {
      const std::scoped_lock hold(lock);
      if (index < failed) failure = std::current_exception();
      failed = std::min(failed, index);
    }
    inside_loop = false;
  };
  run_on_pool(count, threads, pieces == Pieces::even ? threads : 1, std::cref(guarded));
  if (failure) std::rethrow_exception(failure);
}

}  // namespace sdcut::detail
