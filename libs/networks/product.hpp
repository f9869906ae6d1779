// Matrix products, which are nine tenths of a network's work.
#pragma once

#include "networks/tensor.hpp"

namespace sdcut::networks {

enum class Transposed { no, yes };
enum class Writing { replace, add };

/// The right-hand side of a product, in the layout and the precision that the processor multiplies fastest:
/// oneDNN's, in bfloat16 where there are instructions for that. Sums are always in float32. Without oneDNN,
/// the solver's kernels do the work.
class Factor {
 public:
  Factor() = default;
  Factor(View matrix, Transposed transposed);

  [[nodiscard]] Size depth() const { return depth_; }
  [[nodiscard]] Size width() const { return width_; }

  /// out = left * this + bias, on the calling thread. `out` has no gaps between its rows, and `bias` is a row
  /// or null.
  void multiply(View left, const float* bias, View out, Writing writing = Writing::replace) const;

 private:
  Size depth_ = 0, width_ = 0;
  Buffer packed_;
};

/// What the products run on: "bfloat16" or "float32" by oneDNN, or "float32 without oneDNN".
const char* arithmetic();

}  // namespace sdcut::networks
