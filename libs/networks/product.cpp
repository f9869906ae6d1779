#include "networks/product.hpp"

#include "networks/onednn.hpp"
#include "numeric/kernels.hpp"

namespace sdcut::networks {

Factor::Factor(View matrix, Transposed transposed)
    : depth_(transposed == Transposed::yes ? matrix.columns : matrix.rows),
      width_(transposed == Transposed::yes ? matrix.rows : matrix.columns) {
  const Size depth_step = transposed == Transposed::yes ? 1 : matrix.stride;
  const Size width_step = transposed == Transposed::yes ? matrix.stride : 1;
  if (const Multiplier* library = onednn()) {
    packed_ = library->pack(matrix.data, depth_, width_, depth_step, width_step);
    return;
  }
  packed_ = Buffer(sizeof(float) * depth_ * width_);
  const View plain{static_cast<float*>(packed_.get()), depth_, width_};
  for (Size k = 0; k < depth_; ++k)
    for (Size j = 0; j < width_; ++j) plain[k][j] = matrix.data[k * depth_step + j * width_step];
}

void Factor::multiply(View left, const float* bias, View out, Writing writing) const {
  if (const Multiplier* library = onednn()) return library->multiply(left, packed_, bias, out, writing);
  detail::kernels<float>().multiply({left.rows, depth_, width_, left.data, left.stride, 1,
                                     static_cast<const float*>(packed_.get()), width_, out.data, out.stride,
                                     1, writing == Writing::add});
  if (bias != nullptr) add({const_cast<float*>(bias), 1, width_}, out);
}

const char* arithmetic() {
  return onednn() == nullptr ? "float32 without oneDNN" : onednn()->in_bfloat16() ? "bfloat16" : "float32";
}

}  // namespace sdcut::networks
