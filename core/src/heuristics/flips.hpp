// The cost z'Az of a +-1 vector, and what each flip would change, kept up to date as its entries flip.
#pragma once

#include "problem/model.hpp"

namespace sdcut::detail {

class Flips {
 public:
  Flips(const SdpModel& model, Vector z) : model_(model), z_(std::move(z)), diagonal_(z_.size()) {
    const Block column = z_;
    field_ = model.cost_rest * column;
    for (Index i = 0; i < z_.size(); ++i) diagonal_[i] = model.cost.entry(i, i);
    cost_ = z_.dot(field_);
    if (!model.cost_vectors) return;
    const Vector along = cross(model.cost_vectors->get(), column);
    weighted_ = model.cost_weights.cwiseProduct(along);
    cost_ += weighted_.dot(along);
  }

  [[nodiscard]] const Vector& z() const { return z_; }
  [[nodiscard]] double cost() const { return cost_; }

  [[nodiscard]] double change(Index i) const {
    double field = field_[i];
    if (weighted_.size() > 0) field += model_.cost_vectors->get().row(i).dot(weighted_);
    return 4 * (diagonal_[i] - z_[i] * field);
  }

  /// `change` must be change(i).
  void flip(Index i, double change) {
    cost_ += change;
    z_[i] = -z_[i];
    model_.cost_rest.add_column(i, 2 * z_[i], field_.data());
    if (weighted_.size() > 0) {
      weighted_ +=
          2 * z_[i] * model_.cost_weights.cwiseProduct(model_.cost_vectors->get().row(i).transpose());
    }
  }

 private:
  const SdpModel& model_;
  Vector z_;
  Vector diagonal_;
  Vector field_;     // Az, less the low-rank part U d U'z ...
  Vector weighted_;  // ... which is kept as d U'z, so that a flip costs its rank and not n.
  double cost_ = 0;
};

}  // namespace sdcut::detail
