// The low end of a spectrum that changes a little from one call to the next.
#pragma once

#include <functional>

#include "numeric/spectrum.hpp"
#include "proof/restricted.hpp"

namespace sdcut::detail {

/// Which eigenpairs a caller needs, given the lowest Ritz values so far.
struct Need {
  Index count = 0;
  double residual = 0;                                     // The largest that a needed pair may have.
  double level = std::numeric_limits<double>::infinity();  // No pair above it matters.
};

/// Finds the lowest eigenpairs by LOBPCG, starting from the whole previous eigenspace, or densely where the
/// matrix is small or many pairs are needed. A random probe looks for eigenvectors that the block lacks.
class Eigenspace {
 public:
  Eigenspace(Block start, Random& random) : pairs_{{}, std::move(start)}, random_(random) {}

  /// Returns the needed pairs and a few more.
  const Eigenpairs& update(const Restricted& matrix, const std::function<Need(const Vector&)>& need,
                           const std::function<bool()>& stop);

  /// Whether the last update went on to the needed accuracy, and looked for missing pairs.
  [[nodiscard]] bool sure() const { return sure_; }
  [[nodiscard]] bool thorough() const;

  /// The most steps of an update. A few keep up with a matrix that is still moving.
  int steps = std::numeric_limits<int>::max();
  bool rough = false;  // Whether its products may be in single precision.

 private:
  /// Returns the number of steps taken.
  int iterate(const Restricted& matrix, const std::function<Need(const Vector&)>& need,
              const std::function<bool()>& stop);

  Eigenpairs pairs_;
  Random& random_;
  int dense_turns_ = 0, updates_ = 0;
  bool sure_ = false;
};

}  // namespace sdcut::detail
