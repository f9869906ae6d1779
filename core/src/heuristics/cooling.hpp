// Simulated annealing by single flips, on any state with change(i) and flip(i, change).
#pragma once

#include <vector>

#include "numeric/blocks.hpp"

namespace sdcut::detail {

class Cooling {
 public:
  /// `scrambled` is a state at a random point, whose flips give the temperatures their scale.
  template <class State>
  Cooling(const State& scrambled, Index variables, Random& random)
      : variables_(variables),
        stretches_(std::min<Index>(kMostStretches, 32 * variables)),
        thresholds_(variables + stretches_) {
    for (Index i = 0; i < variables; ++i)
      typical_ += std::abs(scrambled.change(i)) / static_cast<double>(variables);
    for (float& threshold : thresholds_) threshold = static_cast<float>(-std::log(random.uniform()));
  }

  /// Sweeps while progress(sweep), the share of the run that is done, is below 1; then descends.
  template <class State, class Progress>
  void run(State& state, Random& random, const Progress& progress) const {
    for (Index sweep = 0;; ++sweep) {
      const double done = progress(sweep);
      if (done >= 1) break;
      const double temperature = typical_ * (kHot + (kCold - kHot) * done);
      const float* threshold = thresholds_.data() + random.below(stretches_);
      for (Index i = 0; i < variables_; ++i) {
        if (const double change = state.change(i); change < temperature * threshold[i]) state.flip(i, change);
      }
    }
    descend(state);
  }

  template <class State>
  void descend(State& state) const {
    for (int pass = 0; pass < kLastPasses; ++pass) {
      for (Index i = 0; i < variables_; ++i) {
        if (const double change = state.change(i); change < 1e-9 * typical_) state.flip(i, change);
      }
    }
  }

 private:
  // Temperatures, as shares of the mean size of a flip's change at a random point.
  static constexpr double kHot = 0.45;
  static constexpr double kCold = 0.07;
  static constexpr int kLastPasses = 8;
  static constexpr Index kMostStretches = 1 << 15;

  Index variables_, stretches_;
  double typical_ = 0;
  // A flip is taken if its change is below temperature * -log(uniform). Each sweep reads a random stretch of
  // one table of these, which is far cheaper than drawing them.
  std::vector<float> thresholds_;
};

}  // namespace sdcut::detail
