// The process's one pool of threads. It is ours because OpenMP's spins while idle, which starves other
// processes, and hangs after a fork.
#pragma once

#include <cstddef>
#include <functional>

namespace sdcut::detail {

/// Runs body(0) ... body(count - 1), which must not throw, on the caller and up to `threads` - 1 helpers. The
/// indices are cut into `shares` runs. Each thread starts on its own, to keep its data in its cache, and then
/// takes from the others, so nobody waits for a helper that has no core. While another thread has the pool,
/// the caller works alone.
void run_on_pool(std::ptrdiff_t count, int threads, int shares,
                 const std::function<void(std::ptrdiff_t)>& body);

}  // namespace sdcut::detail
