#include "sdp/augmented_lagrangian.hpp"

#include "numeric/parallel.hpp"

namespace sdcut::detail {
namespace {
using Role = Member::Role;
constexpr double kConfinement = 2;  // The penalty on V'q, in units of the cost's scale.
}  // namespace

AugmentedLagrangian::AugmentedLagrangian(const Run& run)
    : run_(run),
      model_(run.model),
      penalties_(Vector::Zero(model_.constraint_count())),
      held_(run.multipliers),
      suggested_(held_),
      confined_(run.confined),
      lifts_(Vector::Zero(run.radii.size())),
      normal_(Vector::Zero(model_.size)) {
  // A penalty p on <B, VV'> adds a curvature of about p ||BV||^2, which should match the cost's.
  const double row_square =
      model_.domain == Domain::matching ? 1 : model_.trace / static_cast<double>(model_.size);
  for (const Member& member : model_.members) {
    if (member.role != Role::general) continue;
    has_general_ = true;
    penalties_.segment(member.offset, member.family->count()) =
        run.scale * member.family->targets.cwiseAbs().cwiseMax(row_square).cwiseInverse();
  }
  for (const Index k : run.narrow) {
    const Block direction = run.confined.col(k);
    lifts_[k] = std::max(0.0, -inner(direction, model_.cost * direction) - run.scale);
  }
}

template <class T>
double AugmentedLagrangian::add_confinement(const Rows<T>& factor, Rows<T>& gradient) {
  const double penalty = kConfinement * stiffness_ * run_.scale;
  const Block along = cross(confined_.get<T>(), factor);
  const Index old_rank = std::min(held_forces_.cols(), along.cols());
  if (held_forces_.cols() != along.cols()) {
    held_forces_.conservativeResize(along.rows(), along.cols());
    held_forces_.rightCols(along.cols() - old_rank).setZero();
  }
  forces_ = along + held_forces_ / penalty;
  double value = -held_forces_.squaredNorm() / penalty;
  for (Index k = 0; k < along.rows(); ++k) {
    const double length = forces_.row(k).norm();
    const double outside = std::max(length - run_.radii[k], 0.0);
    forces_.row(k) *= outside > 0 ? penalty * outside / length : 0;
    value += penalty * outside * outside + lifts_[k] * along.row(k).squaredNorm();
  }
  add_product<T>(confined_.get<T>(), (forces_ + lifts_.asDiagonal() * along).template cast<T>(), 1, gradient);
  return value;
}

template <class T>
double AugmentedLagrangian::add_family(const Member& member, const Rows<T>& factor, Rows<T>& gradient) {
  member.family->evaluate(factor, suggested_.data() + member.offset);
  const Index count = member.family->count();
  const double value = sum_ranges(count, rows_per_piece(count, 16), [&](Index begin, Index end) {
    double sum = 0;
    for (Index i = member.offset + begin; i < member.offset + end; ++i) {
      const double penalty = stiffness_ * penalties_[i];
      suggested_[i] =
          std::max(held_[i] + penalty * (suggested_[i] - model_.targets[i]), model_.lowest_multiplier[i]);
      sum += (suggested_[i] - held_[i]) * (suggested_[i] + held_[i]) / (2 * penalty);
    }
    return sum;
  });
  member.family->weighted(suggested_.data() + member.offset)->apply(factor, gradient);
  return value;
}

template <class T>
double AugmentedLagrangian::evaluate(const Rows<T>& factor, Rows<T>& gradient) {
  model_.cost.apply(factor, gradient);
  cost_ = inner(factor, gradient);
  double value = cost_;
  if (run_.sigma > 0) {
    const double weight = run_.sigma / model_.trace;
    const Block gram = cross(factor, factor);
    value += weight * gram.squaredNorm();
    add_product<T>(factor, gram.cast<T>(), 2 * weight, gradient);
  }
  if (run_.radii.size() > 0) value += add_confinement(factor, gradient);
  for (const Member& member : model_.members) {
    if (member.role == Role::general) value += add_family(member, factor, gradient);
  }

  if (model_.unit_diagonal()) {
    for_ranges(factor.rows(), rows_per_piece(factor.rows(), 4.0 * static_cast<double>(factor.cols())),
               [&](Index begin, Index end) {
                 kernels<T>().project_rows(&factor(begin, 0), &gradient(begin, 0), &normal_[begin],
                                           end - begin, factor.cols());
               });
  } else {
    gradient -= static_cast<T>(inner(factor, gradient) / model_.trace) * factor;
  }
  return value;
}

template double AugmentedLagrangian::evaluate(const Rows<float>&, Rows<float>&);
template double AugmentedLagrangian::evaluate(const Block&, Block&);

Vector AugmentedLagrangian::multipliers() const {
  Vector u = suggested_;
  if (const Member* diagonal = model_.find(Role::diagonal))
    u.segment(diagonal->offset, model_.size) = -normal_;
  const Member* balls = model_.find(Role::balls);
  if (balls == nullptr) return u;
  const Index first = model_.null_basis.cols();
  for (Index k = first; k < run_.radii.size(); ++k) {
    u[balls->offset + k - first] = lifts_[k] + forces_.row(k).norm() / run_.radii[k];
  }
  // Raising the multiplier of a narrow ball costs next to nothing, and keeps its direction out of the way.
  const double spare = 0.05 * run_.allowance(cost_) / static_cast<double>(run_.radii.size());
  for (const Index k : run_.narrow) {
    if (k >= first)
      u[balls->offset + k - first] += std::min(spare / std::pow(run_.radii[k], 2), 4 * run_.scale);
  }
  return u;
}

double AugmentedLagrangian::infeasibility() const {
  double square = (forces_ - held_forces_).squaredNorm() / std::pow(kConfinement * run_.scale, 2);
  for (Index i = 0; i < held_.size(); ++i) {
    if (penalties_[i] > 0) square += std::pow(suggested_[i] - held_[i], 2) / (penalties_[i] * run_.scale);
  }
  return std::sqrt(square) / stiffness_;
}

void AugmentedLagrangian::update_multipliers() {
  held_ = suggested_;
  held_forces_ = forces_;
}

Vector AugmentedLagrangian::row_weights() const {
  if (!model_.unit_diagonal()) return Vector::Ones(model_.size);
  const Enclosure enclosure = model_.cost_rest.enclosure();
  Vector widths = enclosure.upper - enclosure.lower;
  if (model_.cost_vectors) widths += model_.cost_vectors->get().cwiseAbs2() * model_.cost_weights.cwiseAbs();
  const double mean = widths.head(model_.variables).mean();
  if (!(mean > 0)) return Vector::Ones(model_.size);
  // A penalty adds its own curvature to rows that the cost hardly touches.
  Vector weights = (widths / mean).cwiseMax(has_general_ ? 0.5 : 0.02).cwiseInverse();
  // Turning every row alike changes nothing, so the homogenising row may as well hold still.
  if (model_.homogenized) weights[model_.size - 1] = 1 / static_cast<double>(model_.size);
  return weights;
}

}  // namespace sdcut::detail
