// Douglas-Rachford splitting, which is ADMM (Wen, Goldfarb and Yin, 2010), on a Lifting. One matrix M holds
// both sides: its positive part is the point X, and its negative part the dual slack G over the penalty rho.
// A step projects M onto the cone, and the reflection onto the polytope by a pass of Hildreth's method, so
// that cuts can come and go at no cost.
#pragma once

#include <map>

#include "bounds/cuts.hpp"
#include "bounds/lifting.hpp"
#include "bounds/positive_part.hpp"

namespace sdcut::detail {

/// Enough to go on from. Multipliers and the slack are over rho.
struct SplittingState {
  Rows<float> factor;  // V of X = VV'.
  Rows<float> slack;   // G for bits; for spins, its diagonal alone.
  CutPool pool;
  std::map<std::int64_t, double> multipliers;  // Of the rows, by id.
  double penalty = 0;                          // rho; 0 for a cold start.
};

template <class T>
class Splitting {
 public:
  Splitting(const Lifting& lifting, SplittingState start);

  void step();

  /// Sets rho by the sizes of X and G, and renews the cuts. `enough` says that the dual's value has passed
  /// its target.
  void adapt(bool enough, Separation separation, Random& random);

  /// The dual's value if G had no negative eigenvalue. It moves smoothly, and is no bound.
  [[nodiscard]] double dual_value() const;
  /// About what certify() would prove. It costs most of a step.
  double estimate();
  /// A proved bound. It must follow estimate().
  [[nodiscard]] double certify() const;
  /// The spins that every answer below the cutoff is proved to have, as in Lifting. It must follow
  /// estimate().
  [[nodiscard]] Vector implied_spins(double cutoff);

  [[nodiscard]] SplittingState state() const;
  [[nodiscard]] double work() const { return work_; }

 private:
  void restrict_to_face(Padded<T>& matrix, T eigenvalue);
  void project_on_cone();
  void project_on_box();
  void project_on_rows();
  /// Adds `scale` times the multipliers' rows to the upper triangle. Returns the multipliers times the
  /// limits.
  template <class Target>
  double add_multipliers(Target& matrix, double scale) const;
  void rebuild_pull();
  [[nodiscard]] DualSlack dual_slack() const;

  const Lifting& lifting_;
  Index n_;
  CutPool pool_;
  std::vector<double> multipliers_, row_norms_;
  double penalty_;
  double softening_ = 1;
  double offset_ = 0;  // The multipliers times the limits.
  double lowest_ = 0;  // G's lowest eigenvalue.
  double work_ = 0;
  Padded<T> matrix_, point_, target_;  // M, X, and the polytope's point Y.
  Padded<T> pull_;                     // (cost + the multipliers' rows) / rho, in the upper triangle.
  Padded<T> slack_;                    // G / rho: the pull less what the box holds. For spins it is the pull.
  Padded<T> transposed_, scratch_;
  Rows<T> null_basis_;
  PositivePart<T> positive_part_;
  Spectrum<T> spectrum_;
  double point_norm_ = 0, slack_norm_ = 0;
};

}  // namespace sdcut::detail
