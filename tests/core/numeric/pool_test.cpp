// These also run under ThreadSanitizer, with the pool alone.
#include <gtest/gtest.h>

#include <stdexcept>
#include <thread>

#include "numeric/parallel.hpp"

namespace sdcut::detail {
namespace {

void run_loops_of_every_length() {
  for (int count = 0; count < 200; ++count) {
    std::vector<int> runs(count);
    parallel_for(
        count, [&](std::ptrdiff_t i) { ++runs[i]; }, count % 2 == 0 ? Pieces::even : Pieces::uneven);
    EXPECT_EQ(runs, std::vector(count, 1));
    // Now and then the helpers have time to fall asleep.
    if (count % 50 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

TEST(Pool, ALoopRunsEachIndexOnceAndPassesOnTheFirstException) {
  for (const int threads : {2, 3, 7, 2}) {
    const ThreadScope scope(threads);
    run_loops_of_every_length();
    const auto fail = [](std::ptrdiff_t i) {
      i == 1 ? throw std::range_error("first") : i > 1 ? throw std::logic_error("later") : void();
    };
    EXPECT_THROW(parallel_for(9, fail), std::range_error);
  }
}

TEST(Pool, SeveralCallersShareIt) {
  std::vector<std::thread> callers;
  for (const int threads : {2, 3, 4, 2}) {
    callers.emplace_back([threads] {  // NOLINT(performance-inefficient-vector-operation)
      const ThreadScope scope(threads);
      run_loops_of_every_length();
    });
  }
  for (std::thread& caller : callers) caller.join();
}

TEST(Pool, ALoopMayHoldAnother) {
  const ThreadScope scope(3);
  const auto inner = [](std::ptrdiff_t begin, std::ptrdiff_t end) {
    return (end - begin) *
           sum_ranges(100, 7, [](std::ptrdiff_t from, std::ptrdiff_t to) { return to - from; });
  };
  EXPECT_EQ(sum_ranges(50, 3, inner), 5000);
}

}  // namespace
}  // namespace sdcut::detail
