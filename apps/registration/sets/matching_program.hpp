// The K x L program: match i -> j and match k -> l support each other if the source's distance (i, k) is
// close to the target's distance (j, l).
#pragma once

#include <optional>
#include <sdcut/problem.hpp>

namespace sdcut::app {

/// exp(-(a - b)^2 / width^2), for a among the source's distances and b among the target's, as a short sum of
/// Kronecker products, with the sum's error.
Kronecker distance_agreement(const Matrix& source_distances, const Matrix& target_distances, double width);

struct MatchingProgram {
  Matrix source_distances, target_distances;
  double width = 0;
  /// With a threshold, each pair of matches earns its agreement less this, and a source may stay unmatched.
  double threshold = 0;
  Matrix attraction{};  // K x L, from 0 to 1, or empty: the paper's h.

  [[nodiscard]] Problem problem() const;

  struct Guess {
    std::vector<Index> targets;  // Of each source.
    double bound;                // No matching earns more.
  };
  /// From each point's distances alone. Nothing if it is stopped.
  [[nodiscard]] std::optional<Guess> guess(const std::function<bool()>& stop) const;

  /// A match is in 2K pairs, so this makes its features count for half as much as its distances.
  [[nodiscard]] double attraction_weight() const {
    return static_cast<double>(source_distances.rows()) * (1 - threshold);
  }
  /// What a matching would earn if every pair agreed exactly.
  [[nodiscard]] double perfect_value() const;
};

}  // namespace sdcut::app
