// The applications that need no photo library.
#include <iostream>
#include <sdcut/bisection.hpp>
#include <sdcut/combinatorial.hpp>
#include <sdcut/registration.hpp>

int main() {
  sdcut::Points points(4, 2);
  points << 0, 0, 1, 0, 9, 0.5, 9, 3;
  const sdcut::Graph triangle{sdcut::Matrix::Ones(3, 3).sparseView()};
  std::cout << sdcut::bisect(points).weights[0] << ' ' << sdcut::max_cut(triangle).objective << ' '
            << sdcut::register_points(points, points).matches.size() << '\n';
}
