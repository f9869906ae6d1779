// The library inside a host that forks, or has threads of its own.
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <thread>

#include "small_problems.hpp"

namespace sdcut::test {
namespace {

Result solve_dense(int seed, Method method) {
  Random random(seed);
  return solve(Problem::spins(340).minimize(Dense{random_matrix(340, 340, random)}),
               {.method = method, .max_iterations = 12, .annealing = 0.05, .threads = 2});
}

TEST(Guest, AChildSolvesAfterAFork) {
  const Result parent = solve_dense(1, Method::automatic);
  const pid_t child = fork();
  if (child == 0) {
    alarm(120);
    _exit(solve_dense(1, Method::automatic).bound == parent.bound ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

TEST(Guest, SolvesOnSeveralThreadsGiveTheSerialResults) {
  const auto method = [](int k) { return k % 2 == 0 ? Method::automatic : Method::dual; };
  std::array<Result, 6> together;
  std::vector<std::thread> threads;
  threads.reserve(together.size());
  for (int k = 0; k < 6; ++k) threads.emplace_back([&, k] { together.at(k) = solve_dense(k, method(k)); });
  for (std::thread& thread : threads) thread.join();
  for (int k = 0; k < 6; ++k) {
    const Result alone = solve_dense(k, method(k));
    EXPECT_EQ(together.at(k).bound, alone.bound);
    EXPECT_EQ(together.at(k).x, alone.x);
  }
}

}  // namespace
}  // namespace sdcut::test
