#include <iostream>
#include <sdcut/solve.hpp>

int main() {
  // Split a ring of 12 vertices into equal halves. For x in {-1,+1}, edge (i, j) costs (1 - x_i x_j) / 2.
  const int n = 12;
  sdcut::Entries ring;
  for (int i = 0; i < n; ++i) ring.entries.push_back({i, (i + 1) % n, -0.5});

  auto problem = sdcut::Problem::spins(n);
  problem.minimize(ring + sdcut::Constant{n / 2.0});
  problem.require(sdcut::Square{sdcut::Vector::Ones(n)} == 0);

  const sdcut::Result result = sdcut::solve(problem, {.tolerance = 1e-4});
  std::cout << "cut " << result.objective << ", bound " << result.bound << "\n";  // cut 2, bound 2
}
