#include "bounds/splitting.hpp"

#include <algorithm>

#include "system/system.hpp"

namespace sdcut::detail {
namespace {

constexpr double kOverstep = 1.6;
// Of rho, over the ratio of G's norm to X's.
constexpr double kSpinPenalty = 0.6;
constexpr double kDeepPenalty = 1.1;  // Deep cuts are broken by little, so the point has to settle sooner.
constexpr double kBitPenalty = 1;
constexpr double kSoftening = 1.3;
constexpr double kStiffening = 1.3;
constexpr double kSoftest = 0.1;
constexpr double kMostPenaltyChange = 1.5;

/// target = 2 point - matrix - pull.
template <class T>
SDCUT_WIDE void reflect(const T* __restrict point, const T* __restrict matrix, const T* __restrict pull,
                        T* __restrict target, Index size) {
  for (Index k = 0; k < size; ++k) target[k] = 2 * point[k] - matrix[k] - pull[k];
}

template <class T>
SDCUT_WIDE void advance(const T* __restrict point, const T* __restrict target, T* __restrict matrix,
                        T* __restrict slack, T length, Index size) {
  for (Index k = 0; k < size; ++k) {
    slack[k] = 2 * point[k] - matrix[k] - target[k];
    matrix[k] += length * (target[k] - point[k]);
  }
}

template <class T>
void mirror_upper(Padded<T>& matrix) {
  constexpr Index kTile = 16;
  const Index stride = matrix.stride();
  T* data = matrix.data();
  for (Index left = 0; left < matrix.rows(); left += kTile) {
    for (Index i = left; i < matrix.rows(); ++i) {
      for (Index j = left, end = std::min(i, left + kTile); j < end; ++j)
        data[i * stride + j] = data[j * stride + i];
    }
  }
}

template <class T>
Eigen::Map<Eigen::Array<T, Eigen::Dynamic, 1>> flat(Padded<T>& matrix) {
  return {matrix.data(), matrix.size()};
}

}  // namespace

template <class T>
Splitting<T>::Splitting(const Lifting& lifting, SplittingState start)
    : lifting_(lifting),
      n_(lifting.order()),
      pool_(std::move(start.pool)),
      penalty_(start.penalty),
      matrix_(n_, n_),
      point_(n_, n_),
      target_(n_, n_),
      pull_(n_, n_),
      slack_(lifting.bits ? n_ : 0, n_),
      null_basis_(lifting.null_basis.cast<T>()) {
  for (const MatrixRow& row : lifting.rows) {
    const double held = start.multipliers[row.id];
    multipliers_.push_back(std::isinf(held > 0 ? row.high : row.low) ? 0 : held);
    row_norms_.push_back(0);
    for (const Entry& entry : row.entries) row_norms_.back() += entry.value * entry.value;
  }
  const bool cold = penalty_ == 0;
  if (cold) penalty_ = lifting.cost.isZero(0) ? 1 : 2 * lifting.cost.norm() / lifting.most_trace;
  rebuild_pull();
  if (cold) {
    matrix_.matrix().diagonal().setConstant(static_cast<T>(lifting.most_trace / static_cast<double>(n_)));
  } else {
    matrix_.matrix() = times<float>(start.factor, start.factor.transpose()).cast<T>();
  }
  if (lifting.bits && !cold) {
    matrix_.matrix() -= start.slack.cast<T>();
    return;
  }
  flat(matrix_) -= flat(pull_);
  if (!cold) matrix_.matrix().diagonal() -= start.slack.col(0).cast<T>();
  mirror_upper(matrix_);
}

template <class T>
template <class Target>
double Splitting<T>::add_multipliers(Target& matrix, double scale) const {
  double offset = pool_.add_to(matrix, scale);
  for (std::size_t r = 0; r < multipliers_.size(); ++r) {
    if (multipliers_[r] == 0) continue;
    const MatrixRow& row = lifting_.rows[r];
    offset += multipliers_[r] * (multipliers_[r] > 0 ? row.high : row.low);
    for (const auto& [i, j, value] : row.entries)
      matrix(i, j) += static_cast<typename Target::Scalar>(scale * multipliers_[r] * value);
  }
  return offset;
}

template <class T>
void Splitting<T>::rebuild_pull() {
  auto pull = pull_.matrix();
  pull = (lifting_.cost / penalty_).cast<T>();
  add_multipliers(pull, 1);
}

/// With P = I - QQ', turns the matrix into PMP + eigenvalue * QQ'.
template <class T>
void Splitting<T>::restrict_to_face(Padded<T>& matrix, T eigenvalue) {
  const Index k = null_basis_.cols();
  if (k == 0) return;
  Padded<T> both(2 * k, n_);  // W', then Q'.
  both.matrix().bottomRows(k) = null_basis_.transpose();
  multiply_parallel<T>({k, n_, both.stride(), both[k], both.stride(), 1, matrix.data(), matrix.stride(),
                        both[0], both.stride(), 1, false});
  Rows<T> corner(k, k);
  kernels<T>().multiply(
      {k, n_, k, both[0], both.stride(), 1, null_basis_.data(), k, corner.data(), k, 1, false});
  corner.diagonal().array() += eigenvalue;
  kernels<T>().multiply(
      {k, k, both.stride(), corner.data(), k, 1, both[k], both.stride(), both[0], both.stride(), -0.5, true});
  for (const Index half : {Index{0}, k})
    multiply_parallel<T>({n_, k, both.stride(), both[half], 1, both.stride(), both[k - half], both.stride(),
                          matrix.data(), matrix.stride(), -1, true});
}

template <class T>
void Splitting<T>::project_on_cone() {
  const bool faced = null_basis_.cols() > 0;
  if (faced) scratch_ = matrix_;
  restrict_to_face(scratch_, 0);
  work_ += positive_part_.compute(faced ? scratch_ : matrix_, transposed_);
  point_norm_ = positive_part_.positive_norm;
  slack_norm_ = positive_part_.negative_norm;
  const Index rank = transposed_.rows();
  const Index stride = point_.stride();
  multiply_parallel<T>({n_, rank, stride, transposed_.data(), 1, stride, transposed_.data(), stride,
                        point_.data(), stride, 1, false});
  const auto n = static_cast<double>(n_);
  work_ += n * n * (2 + static_cast<double>(rank + 4 * null_basis_.cols()) / 50);
}

/// For bits, it leaves in the slack what the box holds.
template <class T>
void Splitting<T>::project_on_box() {
  if (!lifting_.bits) return static_cast<void>(target_.matrix().diagonal().setOnes());
  slack_ = target_;
  flat(target_) = flat(target_).max(0);
  for (Index i = 1; i < n_; ++i) target_[i][i] = target_[0][i] = (slack_[i][i] + 2 * slack_[0][i]) / 3;
  for (const auto& [i, j] : lifting_.zeros) target_[i][j] = 0;
  target_[0][0] = 1;
  flat(slack_) = flat(target_) - flat(slack_);
}

template <class T>
void Splitting<T>::project_on_rows() {
  offset_ = 0;
  for (std::size_t r = 0; r < multipliers_.size(); ++r) {
    const MatrixRow& row = lifting_.rows[r];
    double free = multipliers_[r] * row_norms_[r];  // The row's value if its multiplier were taken back.
    for (const auto& [i, j, value] : row.entries) free += value * target_[i][j];
    const double limit = std::clamp(free, row.low, row.high);
    const double change = (free - limit) / row_norms_[r] - multipliers_[r];
    multipliers_[r] = (free - limit) / row_norms_[r];
    offset_ += multipliers_[r] * limit;
    work_ += 3 * static_cast<double>(row.entries.size());
    if (change == 0) continue;
    for (const auto& [i, j, value] : row.entries) target_[i][j] -= static_cast<T>(change * value);
  }
}

template <class T>
void Splitting<T>::step() {
  project_on_cone();
  reflect(point_.data(), matrix_.data(), pull_.data(), target_.data(), target_.size());
  project_on_box();
  pool_.project(target_);
  project_on_rows();
  advance(point_.data(), target_.data(), matrix_.data(), pull_.data(), static_cast<T>(kOverstep),
          matrix_.size());
  mirror_upper(matrix_);
  work_ += 15 * static_cast<double>(pool_.cuts.size());
  if (!lifting_.bits) return;
  // The pull now holds G, and the slack what the box holds.
  flat(slack_) += flat(pull_);
  std::swap(slack_, pull_);
}

template <class T>
void Splitting<T>::adapt(bool enough, Separation separation, Random& random) {
  // Once the dual's value is enough, only its feasibility is lacking, and a softer rho favours that.
  softening_ = enough ? std::max(softening_ / kSoftening, kSoftest) : std::min(softening_ * kStiffening, 1.0);
  const double wanted = softening_ *
                        (lifting_.bits                    ? kBitPenalty
                         : separation == Separation::deep ? kDeepPenalty
                                                          : kSpinPenalty) *
                        std::sqrt(slack_norm_ / std::max(point_norm_, 1e-30));
  // Where the cost is constant, G shrinks for ever.
  const double least = 1e-3 * lifting_.cost.norm() / lifting_.most_trace / penalty_ + 1e-20 / penalty_;
  const double change =
      std::clamp(std::max(wanted, least), 1 / kMostPenaltyChange, penalty_ > 1e150 ? 1 : kMostPenaltyChange);
  penalty_ *= change;
  flat(matrix_) = flat(point_) + (flat(matrix_) - flat(point_)) / static_cast<T>(change);
  for (double& multiplier : multipliers_) multiplier /= change;
  for (Cut& cut : pool_.cuts) cut.multiplier /= change;
  if (!lifting_.bits) work_ += pool_.renew(point_, separation, random);
  rebuild_pull();
}

template <class T>
double Splitting<T>::dual_value() const {
  double limits = offset_;
  for (const Cut& cut : pool_.cuts) limits += cut.multiplier * cut.limit();
  const double diagonal =
      lifting_.bits ? slack_[0][0] : pull_.matrix().diagonal().template cast<double>().sum();
  return lifting_.constant - penalty_ * (2 * limits + diagonal);
}

template <class T>
double Splitting<T>::estimate() {
  scratch_ = lifting_.bits ? slack_ : pull_;
  mirror_upper(scratch_);
  restrict_to_face(scratch_, static_cast<T>(std::sqrt(slack_norm_ / static_cast<double>(n_))));
  spectrum_.compute(scratch_);
  lowest_ = penalty_ * spectrum_.values()[0];
  const auto n = static_cast<double>(n_);
  work_ += n * n * (12 + n * sizeof(T) / 130);
  return dual_value() + lifting_.most_trace * (lifting_.bits ? std::min(lowest_, 0.0) : lowest_);
}

// Weak duality, in double precision and from the multipliers alone, so that it holds however far the
// iteration is from its end. For every feasible Y, the cost is at least the offset plus <C, Y>, where C is
// the cost plus the multipliers' rows. C is then split into G, which the iteration has made nearly positive
// semidefinite, and a rest whose product with Y the box bounds. For spins the rest is diagonal, and Y's
// diagonal is 1. For bits it may have any multiple of Y_ii - Y_0i, which is 0; any entry where Y is 0; and
// elsewhere no negative entry, since Y has none.
template <class T>
DualSlack Splitting<T>::dual_slack() const {
  Block slack = lifting_.cost;
  double offset = lifting_.constant - 2 * penalty_ * add_multipliers(slack, penalty_);
  double magnitude = std::abs(lifting_.constant) + 4 * lifting_.cost.lpNorm<1>();
  for (const Cut& cut : pool_.cuts) magnitude += penalty_ * cut.multiplier * cut.size * cut.size;
  for (std::size_t r = 0; r < multipliers_.size(); ++r)
    magnitude += 8 * penalty_ * std::abs(multipliers_[r]) *
                 std::sqrt(row_norms_[r] * static_cast<double>(lifting_.rows[r].entries.size()));
  if (lifting_.bits) {
    for (Index i = 1; i < n_; ++i) {
      slack(i, i) = 2 * (slack(0, i) - penalty_ * slack_[0][i]);
      slack(0, i) = penalty_ * slack_[0][i];
      for (Index j = i + 1; j < n_; ++j) slack(i, j) = std::min(slack(i, j), penalty_ * slack_[i][j]);
    }
    for (const auto& [i, j] : lifting_.zeros) slack(i, j) = penalty_ * slack_[i][j];
    offset -= slack(0, 0) = penalty_ * slack_[0][0];
  } else {
    for (Index i = 0; i < n_; ++i) offset -= slack(i, i) = penalty_ * pull_[i][i];
  }
  for (Index i = 0; i < n_; ++i) slack.col(i).tail(n_ - i - 1) = slack.row(i).tail(n_ - i - 1).transpose();
  // How far the estimate of the lowest eigenvalue may be off. It decides only the first shift that is tried.
  const double margin =
      2 * std::numeric_limits<T>::epsilon() * (slack.norm() + penalty_ * static_cast<double>(n_) / 10);
  return {std::move(slack), offset, magnitude, lowest_, margin};
}

template <class T>
double Splitting<T>::certify() const {
  return lifting_.certify(dual_slack());
}

template <class T>
Vector Splitting<T>::implied_spins(double cutoff) {
  const auto n = static_cast<double>(n_);
  Vector spins = lifting_.implied_spins(dual_slack(), cutoff);
  work_ += n * n * (4 + n / 40) * (4 + spins.lpNorm<1>());
  return spins;
}

template <class T>
SplittingState Splitting<T>::state() const {
  SplittingState state{transposed_.matrix().transpose().template cast<float>(), {}, {}, {}, penalty_};
  if (lifting_.bits) {
    state.slack = (point_.matrix() - matrix_.matrix()).template cast<float>();
  } else {
    state.slack = pull_.matrix().diagonal().template cast<float>();
  }
  std::copy_if(pool_.cuts.begin(), pool_.cuts.end(), std::back_inserter(state.pool.cuts),
               [](const Cut& cut) { return cut.multiplier > 0; });
  state.pool.cuts.shrink_to_fit();
  for (std::size_t r = 0; r < multipliers_.size(); ++r) {
    if (multipliers_[r] != 0) state.multipliers[lifting_.rows[r].id] = multipliers_[r];
  }
  return state;
}

template class Splitting<float>;
template class Splitting<double>;

}  // namespace sdcut::detail
