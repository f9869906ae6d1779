// Limited-memory BFGS on the factor's manifold. It is ours, not a library's, because the points are large
// single-precision blocks that must return to the manifold, and each pass over them is fused and parallel.
#pragma once

#include <vector>

#include "sdp/augmented_lagrangian.hpp"

namespace sdcut::detail {

template <class T>
class Descent {
 public:
  Descent(const Run& run, AugmentedLagrangian& lagrangian, const Block& start);

  /// Takes one step. False if even the steepest direction gives no progress.
  bool step();

  /// Evaluates again after the Lagrangian has changed; curvature that is still right may be kept.
  void refresh(bool keep_curvature);

  /// The root mean square of C(u) V over the trace: an eigenvalue's worth of error.
  [[nodiscard]] double residual();

  [[nodiscard]] const Rows<T>& point() const { return point_; }
  [[nodiscard]] double value() const { return value_; }

 private:
  struct Pair {
    Rows<T> s, y;
    double curvature = 0;  // s'y
  };

  /// Sets the ascent direction H g, and returns its product with g.
  double choose_direction();
  bool search_line(double slope);
  void remember();

  /// direction += alpha * x; returns its product with z.
  double add_then_dot(double alpha, const Rows<T>& x, const Rows<T>& z);
  /// direction = factor * row weights * from; returns its product with z.
  double weigh_then_dot(const Rows<T>& from, double factor, const Rows<T>& z);

  const Run& run_;
  AugmentedLagrangian& lagrangian_;
  Rows<T> point_, gradient_, other_point_, other_gradient_, direction_;
  Eigen::Matrix<T, Eigen::Dynamic, 1> weights_;
  Index grain_;
  std::vector<Pair> pairs_;  // Oldest first; only the first `used_` count.
  std::size_t used_ = 0;
  double value_ = 0;
  double step_scale_;
};

}  // namespace sdcut::detail
