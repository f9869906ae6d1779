// The layers that the networks share. Each works on the calling thread, on the rows that it is given.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "networks/checkpoint.hpp"
#include "networks/product.hpp"

namespace sdcut::networks {

/// Calls body(first, count) in parallel, for runs of rows that stay in the cache through several layers. The
/// runs do not depend on the number of threads, so nor do the results.
void for_tiles(Size rows, const std::function<void(Size, Size)>& body);

/// x W' + b.
class Linear {
 public:
  Linear() = default;
  /// `weights` has a row for each output.
  Linear(View weights, Tensor bias) : weights_(weights, Transposed::yes), bias_(std::move(bias)) {}
  /// From NAME.weight and NAME.bias. A convolution has the sizes of its kernel at the end of the shape.
  Linear(const Checkpoint& file, const std::string& name, const std::vector<Size>& shape)
      : Linear(file.matrix(name + ".weight", shape), file.row(name + ".bias", {shape[0]})) {}

  void operator()(View in, View out, Writing writing = Writing::replace) const {
    weights_.multiply(in, bias_.data, out, writing);
  }
  [[nodiscard]] Tensor operator()(View in) const;
  /// The output for an input of zeros.
  [[nodiscard]] View bias() const { return bias_; }

 private:
  Factor weights_;
  Tensor bias_;
};

class LayerNorm {
 public:
  LayerNorm() = default;
  LayerNorm(const Checkpoint& file, const std::string& name, Size width, float epsilon = 1e-6F)
      : gain_(file.row(name + ".weight", {width})),
        offset_(file.row(name + ".bias", {width})),
        epsilon_(epsilon) {}

  [[nodiscard]] Tensor operator()(View in) const;
  void in_place(View values) const;

 private:
  Tensor gain_, offset_;
  float epsilon_ = 0;
};

void gelu(View values);
void relu(View values);

/// softmax(Q K' / sqrt(d)) V for each head, whose d columns lie side by side (Vaswani et al., 2017). The
/// scores are formed a block at a time, as in FlashAttention (Dao et al., 2022). It runs in parallel.
Tensor attend(View queries, View keys, View values, Size heads);

/// The layers of a pre-norm transformer block (Dosovitskiy et al., 2021), around its attention.
struct TransformerBlock {
  LayerNorm first_norm;
  Linear to_qkv, from_heads;
  LayerNorm second_norm;
  Linear widen, narrow;

  /// Adds to the tokens what their attention gave, and then what the perceptron makes of that. In parallel.
  void finish(View attended, View tokens) const;
};

/// The four samples of `from`, and their weights, that give sample `index` of `to`: Keys's cubic with
/// a = -0.75, between pixel centres, as PyTorch resizes.
std::array<std::pair<Size, float>, 4> cubic_taps(Size index, Size from, Size to);

/// An RGB image, in rows from the top.
struct Pixels {
  const std::uint8_t* data = nullptr;
  Size width = 0, height = 0;

  /// The colours of a rectangle, a row of the image in each row, less ImageNet's means and over its
  /// deviations. They are 0 outside the image.
  [[nodiscard]] Tensor standardized(Size left, Size top, Size across, Size down) const;
};

/// A convolution as a product: a row for each place of a square kernel on the `image`, which has a row of
/// `channels` values a pixel in each row. The columns run over the kernel's rows, columns and channels.
Tensor patches(View image, Size channels, Size kernel, Size step);
/// The layer that takes those, from a convolution's weights.
Linear convolution(const Checkpoint& file, const std::string& name, Size outputs, Size channels, Size kernel);

}  // namespace sdcut::networks
