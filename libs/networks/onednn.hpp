// The matrix product of oneDNN 2 or 3. The library is 40 MB, so it is loaded only when a network runs.
#pragma once

#include "networks/product.hpp"

namespace sdcut::networks {

/// Any thread may call it, and does all the work itself.
class Multiplier {
 public:
  virtual ~Multiplier() = default;

  [[nodiscard]] virtual bool in_bfloat16() const = 0;
  [[nodiscard]] virtual Buffer pack(float* matrix, Size depth, Size width, Size depth_step,
                                    Size width_step) const = 0;
  virtual void multiply(View left, const Buffer& packed, const float* bias, View out,
                        Writing writing) const = 0;
};

/// Null if this build or this machine has no oneDNN.
const Multiplier* onednn();

}  // namespace sdcut::networks
