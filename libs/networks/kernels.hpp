// What the layers do between their matrix products. Like the solver's kernels, these are compiled for each
// instruction set, and follow its choice of one.
#pragma once

#include <cstdint>

#include "networks/tensor.hpp"

namespace sdcut::networks {

/// A softmax that sees its keys a block at a time (Milakov and Gimelshein, 2018). It has a row for each
/// query.
struct RunningSoftmax {
  float* peaks;  // The highest score so far.
  float* sums;   // Of the weights so far, relative to that peak,
  View mixed;    // and of the values times those weights.
};

struct RowKernels {
  /// to += factor * from.
  void (*add_scaled)(const View& from, float factor, const View& to);
  /// Gives each row the mean 0 and the variance 1, then the gain and the offset. `to` may be `from`.
  void (*normalize)(const View& from, const float* gain, const float* offset, float epsilon, const View& to);
  /// x times the normal distribution function at x, to within 0.00003.
  void (*gelu)(const View& values);
  /// Turns each score s into the weight exp(scale * (s - peak)), and brings the sums to the new peaks.
  void (*weigh_scores)(const View& scores, float scale, const RunningSoftmax& softmax);
  /// Rounds to the nearest bfloat16. The result has no gaps between its rows.
  void (*to_bfloat16)(const View& from, std::uint16_t* to);
};

const RowKernels& row_kernels();

}  // namespace sdcut::networks
