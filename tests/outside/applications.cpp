// One call of each application, on data in memory.
#include <iostream>
#include <sdcut/bisection.hpp>
#include <sdcut/combinatorial.hpp>
#include <sdcut/cosegmentation.hpp>
#include <sdcut/registration.hpp>
#include <sdcut/segmentation.hpp>

int main() {
  sdcut::Points points(4, 2);
  points << 0, 0, 1, 0, 9, 0.5, 9, 3;
  const sdcut::Image photo{2, 1, 3, {200, 0, 0, 0, 0, 200}};
  const sdcut::Image marks{2, 1, 1, {sdcut::kForeground, sdcut::kBackground}};
  const sdcut::Graph triangle{sdcut::Matrix::Ones(3, 3).sparseView()};

  std::cout << sdcut::bisect(points).weights[0] << ' ' << sdcut::max_cut(triangle).objective << ' '
            << sdcut::register_points(points, points).matches.size() << ' '
            << int{sdcut::segment(photo, marks).mask.pixels[0]} << ' '
            << sdcut::cosegment({photo, photo}).masks.size() << '\n';
}
