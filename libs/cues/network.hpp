// Turning cues into log odds. A cue is a number for each region or pixel; a small fitted network weighs them.
#pragma once

#include <functional>
#include <sdcut/application.hpp>
#include <span>

#include "numeric/blocks.hpp"

namespace sdcut::app {

using Array = Eigen::ArrayXd;
using Floats = detail::Rows<float>;
using Weights = std::span<const float>;

inline constexpr double kCertain = 8;  // Log odds stay within this.

/// Gathers cues as the columns of a matrix.
class CueList {
 public:
  explicit CueList(Index rows) : rows_(rows) {}

  /// A column, or several.
  void add(const Eigen::ArrayXXd& cues);
  /// The same for every row.
  void add_constant(double cue) { values_.resize(values_.size() + rows_, static_cast<float>(cue)); }
  void append(const Floats& cues) { add(cues.cast<double>().array()); }
  /// Works the cues out side by side, and adds them in order.
  void add_each(const std::vector<std::function<void(CueList&)>>& makers);

  [[nodiscard]] Floats matrix() const;

 private:
  Index rows_;
  std::vector<float> values_;
};

/// Fitted networks, to be used in turn. Each has one hidden layer of rectifiers, and a direct path. It is
/// stored as its width, a row of that many weights for each cue and for the constant 1, and the weights of
/// the hidden units. The first column is the direct path.
class Networks {
 public:
  explicit Networks(Weights weights) : rest_(weights) {}

  [[nodiscard]] bool empty() const { return rest_.empty(); }
  /// The log odds for each row of cues.
  [[nodiscard]] Vector apply(const Floats& cues) const;
  /// Goes on to the next network, given the number of this one's cues.
  void advance(Index cues);
  Vector next(const Floats& cues);

 private:
  Weights rest_;
};

// Written by tools/fit.
Weights stroke_weights();
Weights box_weights();
Weights prior_weights();
Weights label_weights();
Weights correction_weights();
Weights edge_weights();

Array probability(const Vector& log_odds);

/// log((a + floor) / (b + floor)).
Array log_ratio(const Array& a, const Array& b, double floor);
/// log(a + floor).
Array log_above(const Array& a, double floor);

inline Array where(const Eigen::Array<bool, Eigen::Dynamic, 1>& condition) {
  return condition.cast<double>();
}

}  // namespace sdcut::app
