// Spins of a Program with their cost and their rows' values, kept up to date as they flip.
#pragma once

#include <span>

#include "program/program.hpp"

namespace sdcut::detail {

class Walk {
 public:
  Walk(const Program& program, Vector spins)
      : couplings_(program.couplings),
        spins_(std::move(spins)),
        fields_(program.fields + couplings_ * spins_),
        cost_(program.constant + spins_.dot(program.fields + fields_) / 2) {}

  [[nodiscard]] const Vector& spins() const { return spins_; }
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] double change(Index i) const { return -2 * spins_[i] * fields_[i]; }

  /// `change` must be change(i).
  void flip(Index i, double change) {
    cost_ += change;
    const double step = 2 * (spins_[i] = -spins_[i]);
    const int* rows = couplings_.innerIndexPtr();
    const double* values = couplings_.valuePtr();
    for (int k = couplings_.outerIndexPtr()[i], end = couplings_.outerIndexPtr()[i + 1]; k < end; ++k)
      fields_[rows[k]] += step * values[k];
  }
  void flip(Index i) { flip(i, change(i)); }

 private:
  const SparseMatrix& couplings_;
  Vector spins_, fields_;
  double cost_;
};

class RowWalk {
 public:
  RowWalk(const Program& program, Vector spins) : spins_(std::move(spins)), starts_(program.size() + 2) {
    const auto for_touches = [&](const auto& body) {
      for (int r = 0; r < std::ssize(program.rows); ++r) {
        for (const auto& [i, j, value] : program.rows[r].terms) {
          body(i, Touch{r, i == j ? -1 : j, value});
          if (i != j) body(j, Touch{r, i, value});
        }
      }
    };
    for_touches([&](int i, const Touch& /*touch*/) { ++starts_[i + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    touches_.resize(starts_.back());
    for_touches([&](int i, const Touch& touch) { touches_[starts_[i + 1]++] = touch; });
    for (const Row& row : program.rows) {
      states_.push_back({row.value(spins_), row.low, row.high});
      broken_ += static_cast<int>(excess(static_cast<int>(states_.size()) - 1) > 0);
    }
  }

  [[nodiscard]] const Vector& spins() const { return spins_; }
  [[nodiscard]] bool feasible() const { return broken_ == 0; }
  [[nodiscard]] double value(int row) const { return states_[row].value; }

  /// How far the row is outside its limits, now or at the given value.
  [[nodiscard]] double excess(int row) const { return excess(row, states_[row].value); }
  [[nodiscard]] double excess(int row, double value) const {
    return std::max({0.0, states_[row].low - value, value - states_[row].high});
  }

  /// Calls body(row, value) with the value that each of the variable's rows would have after its flip.
  template <class Body>
  void for_rows(Index i, const Body& body) const {
    for (int k = starts_[i], end = starts_[i + 1]; k < end;) {
      const int row = touches_[k].row;
      double sum = 0;
      for (; k < end && touches_[k].row == row; ++k)
        sum += touches_[k].value * (touches_[k].other < 0 ? 1 : spins_[touches_[k].other]);
      body(row, states_[row].value - 2 * spins_[i] * sum);
    }
  }

  void flip(Index i) {
    for_rows(i, [&](int row, double value) {
      broken_ += static_cast<int>(excess(row, value) > 0) - static_cast<int>(excess(row) > 0);
      states_[row].value = value;
    });
    spins_[i] = -spins_[i];
  }

  /// Sums the rows afresh, since rounding errors build up in those that are not exact.
  void refresh(const Program& program) {
    for (int r = 0; r < std::ssize(states_); ++r) {
      if (program.rows[r].exact) continue;
      broken_ -= static_cast<int>(excess(r) > 0);
      states_[r].value = program.rows[r].value(spins_);
      broken_ += static_cast<int>(excess(r) > 0);
    }
  }

 private:
  struct Touch {
    int row, other;
    double value;
  };
  struct State {
    double value, low, high;
  };
  Vector spins_;
  std::vector<int> starts_;
  std::vector<Touch> touches_;
  std::vector<State> states_;
  int broken_ = 0;
};

}  // namespace sdcut::detail
