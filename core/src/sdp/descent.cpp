#include "sdp/descent.hpp"

#include <algorithm>
#include <limits>

#include "numeric/parallel.hpp"

namespace sdcut::detail {
namespace {

/// A longer memory saves steps, but each pair adds four passes over the factor to every step.
std::size_t memory_for(const Run& run, const AugmentedLagrangian& lagrangian) {
  const double product_passes = run.model.cost.work() / static_cast<double>(run.model.size);
  if (run.model.size > 50000) return 2;
  return lagrangian.has_general_constraints() || product_passes > 200 ? 8 : 3;
}

}  // namespace

template <class T>
Descent<T>::Descent(const Run& run, AugmentedLagrangian& lagrangian, const Block& start)
    : run_(run),
      lagrangian_(lagrangian),
      point_(start.cast<T>()),
      other_point_(start.rows(), start.cols()),
      direction_(start.rows(), start.cols()),
      weights_(lagrangian.row_weights().cast<T>()),
      grain_(rows_per_piece(start.rows(), 4.0 * static_cast<double>(start.cols()))),
      pairs_(memory_for(run, lagrangian)),
      step_scale_(1 / run.scale) {
  refresh(false);
}

template <class T>
void Descent<T>::refresh(bool keep_curvature) {
  value_ = lagrangian_.evaluate(point_, gradient_);
  if (!keep_curvature) used_ = 0;
}

template <class T>
double Descent<T>::add_then_dot(double alpha, const Rows<T>& x, const Rows<T>& z) {
  return sum_ranges(x.rows(), grain_, [&](Index begin, Index end) {
    return kernels<T>().add_then_dot(static_cast<T>(alpha), &x(begin, 0), &direction_(begin, 0), &z(begin, 0),
                                     (end - begin) * x.cols());
  });
}

template <class T>
double Descent<T>::weigh_then_dot(const Rows<T>& from, double factor, const Rows<T>& z) {
  return sum_ranges(z.rows(), grain_, [&](Index begin, Index end) {
    kernels<T>().scale_rows(&from(begin, 0), &weights_[begin], static_cast<T>(factor), end - begin, z.cols(),
                            &direction_(begin, 0));
    return kernels<T>().dot(&direction_(begin, 0), &z(begin, 0), (end - begin) * z.cols());
  });
}

template <class T>
double Descent<T>::residual() {
  return std::sqrt(weigh_then_dot(gradient_, 1, gradient_) / run_.model.trace);
}

// The two-loop recursion, with each update fused to the product that the next one needs.
template <class T>
double Descent<T>::choose_direction() {
  if (used_ == 0) return weigh_then_dot(gradient_, step_scale_, gradient_);
  double product = sum_ranges(point_.rows(), grain_, [&](Index begin, Index end) {
    direction_.middleRows(begin, end - begin) = gradient_.middleRows(begin, end - begin);
    return kernels<T>().dot(&direction_(begin, 0), &pairs_[used_ - 1].s(begin, 0),
                            (end - begin) * point_.cols());
  });
  std::vector<double> alphas(used_);
  for (std::size_t k = used_; k-- > 0;) {
    alphas[k] = product / pairs_[k].curvature;
    product = add_then_dot(-alphas[k], pairs_[k].y, k > 0 ? pairs_[k - 1].s : direction_);
  }
  product = weigh_then_dot(direction_, step_scale_, pairs_[0].y);
  for (std::size_t k = 0; k < used_; ++k) {
    product = add_then_dot(alphas[k] - product / pairs_[k].curvature, pairs_[k].s,
                           k + 1 < used_ ? pairs_[k + 1].y : gradient_);
  }
  return product;
}

template <class T>
bool Descent<T>::search_line(double slope) {
  const SdpModel& model = run_.model;
  const double noise = 4 * std::numeric_limits<T>::epsilon() * (std::abs(value_) + run_.scale * model.trace);
  double step = 1;
  for (int trial = 0; trial < 12 && slope > 0; ++trial) {
    for_ranges(point_.rows(), grain_, [&](Index begin, Index end) {
      kernels<T>().advance(&point_(begin, 0), &direction_(begin, 0), static_cast<T>(-step),
                           model.unit_diagonal(), end - begin, point_.cols(), &other_point_(begin, 0));
    });
    if (!model.unit_diagonal())
      other_point_ *= static_cast<T>(std::sqrt(model.trace / inner(other_point_, other_point_)));
    const double value = lagrangian_.evaluate(other_point_, other_gradient_);
    const double expected = 2 * step * slope;  // The gradient is stored halved.
    // Where the change drowns in rounding noise, the slope at the new point still tells whether it overshot.
    const bool accepted = expected > noise
                              ? value <= value_ - 1e-4 * expected
                              : value <= value_ + noise && inner(other_gradient_, direction_) > -0.8 * slope;
    if (accepted) {
      value_ = value;
      point_.swap(other_point_);
      gradient_.swap(other_gradient_);
      return true;
    }
    const double parabola = expected / (2 * (value - value_ + expected));
    step *= std::isfinite(parabola) ? std::clamp(parabola, 0.1, 0.5) : 0.1;
  }
  return false;
}

template <class T>
void Descent<T>::remember() {
  if (used_ == pairs_.size()) {
    std::rotate(pairs_.begin(), pairs_.begin() + 1, pairs_.end());
    --used_;
  }
  Pair& pair = pairs_[used_];
  pair.s.resizeLike(point_);
  pair.y.resizeLike(point_);
  const Secant<T> change{point_.data(),   other_point_.data(), gradient_.data(), other_gradient_.data(),
                         weights_.data(), pair.s.data(),       pair.y.data()};
  const Eigen::Vector2d sums = sum_ranges(point_.rows(), grain_, [&](Index begin, Index end) {
    Eigen::Vector2d part;
    kernels<T>().secant(change, begin, end, point_.cols(), part.data());
    return part;
  });
  if (sums[0] > 0 && sums[1] > 0) {
    pair.curvature = sums[0];
    step_scale_ = sums[0] / sums[1];
    ++used_;
  } else {
    // Negative curvature: this is the way out of a saddle, and longer steps leave it sooner.
    step_scale_ = std::min(2 * step_scale_, 1e6 / run_.scale);
    used_ = 0;
  }
}

template <class T>
bool Descent<T>::step() {
  if (!search_line(choose_direction())) {
    step_scale_ = 1 / (run_.scale * lagrangian_.stiffness());
    used_ = 0;
    if (!search_line(choose_direction())) {
      refresh(false);
      return false;
    }
  }
  remember();
  return true;
}

template class Descent<float>;
template class Descent<double>;

}  // namespace sdcut::detail
