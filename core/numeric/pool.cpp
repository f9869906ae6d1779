#include "numeric/pool.hpp"

#include <pthread.h>

#include <atomic>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "numeric/clock.hpp"
#include "system/system.hpp"

namespace sdcut::detail {
namespace {

// Loops follow each other within microseconds, and waking a thread takes tens. So a waiting thread looks a
// few times, then offers its core to whoever wants it, and only then sleeps.
constexpr int kLooks = 64;
constexpr double kYieldingSeconds = 3e-4;

/// Lets threads wait until a condition on atomics holds.
class Signal {
 public:
  template <class Condition>
  void await(const Condition& holds) {
    for (int look = 0; look < kLooks; ++look) {
      if (holds()) return;
      pause_briefly();
    }
    for (const Stopwatch clock; clock.seconds() < kYieldingSeconds; std::this_thread::yield()) {
      if (holds()) return;
    }
    std::unique_lock hold(lock_);
    ++sleepers_;
    changed_.wait(hold, holds);
    --sleepers_;
  }

  /// Call it after changing what a condition reads.
  void notify() {
    if (sleepers_ == 0) return;
    { const std::scoped_lock passed(lock_); }
    changed_.notify_all();
  }

 private:
  std::mutex lock_;
  std::condition_variable changed_;
  std::atomic<int> sleepers_ = 0;
};

class Pool {
 public:
  /// False if another thread has the pool.
  bool run(std::ptrdiff_t count, int threads, int shares, const std::function<void(std::ptrdiff_t)>& body) {
    const std::unique_lock owner(ownership_, std::try_to_lock);
    if (!owner) return false;
    hire(threads - 1);
    if (std::ssize(shares_) < shares) shares_ = std::vector<Share>(shares);
    for (int k = 0; k < shares; ++k) {
      shares_[k].next.store(count * k / shares, std::memory_order_relaxed);
      shares_[k].end = count * (k + 1) / shares;
    }
    share_count_ = shares;
    body_ = &body;
    seats_ = threads;
    ++loops_;
    started_.notify();
    work(0);
    seats_ = 0;
    left_.await([&] { return visitors_ == 0; });
    return true;
  }

 private:
  struct alignas(64) Share {
    std::atomic<std::ptrdiff_t> next = 0;
    std::ptrdiff_t end = 0;
  };

  /// Helpers take no signals, which belong to the host's threads. If the system refuses one, we do with
  /// fewer.
  void hire(int helpers) {
    if (helpers_ >= helpers) return;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    for (; helpers_ < helpers; ++helpers_) {
      try {
        std::thread([this, seat = helpers_ + 1] { help(seat); }).detach();
      } catch (const std::system_error&) {
        continue;
      }
    }
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
  }

  [[noreturn]] void help(int seat) {
    for (unsigned seen = 0;;) {
      started_.await([&] { return loops_ != seen && seat < seats_; });
      seen = loops_;
      ++visitors_;
      if (seat < seats_) work(seat);
      if (--visitors_ == 0) left_.notify();
    }
  }

  void work(int seat) {
    for (int k = 0; k < share_count_; ++k) {
      Share& share = shares_[(seat + k) % share_count_];
      for (std::ptrdiff_t index = share.next++; index < share.end; index = share.next++) (*body_)(index);
    }
  }

  std::mutex ownership_;
  int helpers_ = 0;
  // The loop. It changes only while there are no seats and no visitors.
  std::vector<Share> shares_;
  int share_count_ = 0;
  const std::function<void(std::ptrdiff_t)>* body_ = nullptr;

  alignas(64) std::atomic<unsigned> loops_ = 0;
  std::atomic<int> seats_ = 0;
  alignas(64) std::atomic<int> visitors_ = 0;
  Signal started_, left_;
};

// A pool is never destroyed, since its helpers may outlive main. A forked child has none of them, and may
// have inherited held locks, so it gets a new pool.
Pool* current_pool = new Pool;
const int fork_handler = pthread_atfork(nullptr, nullptr, [] { current_pool = new Pool; });

}  // namespace

void run_on_pool(std::ptrdiff_t count, int threads, int shares,
                 const std::function<void(std::ptrdiff_t)>& body) {
  // There is no pool yet if a host solves while its own globals are being made.
  if (current_pool != nullptr && current_pool->run(count, threads, shares, body)) return;
  for (std::ptrdiff_t index = 0; index < count; ++index) body(index);
}

}  // namespace sdcut::detail
