// A row-major matrix whose rows are whole, aligned cache lines, so that kernels need no tails.
#pragma once

#include <array>
#include <vector>

#include "numeric/blocks.hpp"

namespace sdcut::detail {

template <class T>
class Padded {
 public:
  static constexpr Index kLine = 64 / sizeof(T);
  using Stride = Eigen::OuterStride<>;

  static Index round_up(Index count) { return (count + kLine - 1) / kLine * kLine; }

  Padded() = default;
  Padded(Index rows, Index columns) { reset(rows, columns); }

  /// Takes a new shape, full of zeros.
  void reset(Index rows, Index columns) {
    rows_ = rows;
    columns_ = columns;
    stride_ = round_up(columns);
    lines_.assign(rows * stride_ / kLine, {});
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return columns_; }
  [[nodiscard]] Index stride() const { return stride_; }
  /// Of the storage, padding included.
  [[nodiscard]] Index size() const { return rows_ * stride_; }

  [[nodiscard]] T* data() { return reinterpret_cast<T*>(lines_.data()); }
  [[nodiscard]] const T* data() const { return reinterpret_cast<const T*>(lines_.data()); }
  [[nodiscard]] T* operator[](Index row) { return data() + row * stride_; }
  [[nodiscard]] const T* operator[](Index row) const { return data() + row * stride_; }

  [[nodiscard]] Eigen::Map<Rows<T>, 0, Stride> matrix() { return {data(), rows_, columns_, Stride(stride_)}; }
  [[nodiscard]] Eigen::Map<const Rows<T>, 0, Stride> matrix() const {
    return {data(), rows_, columns_, Stride(stride_)};
  }

 private:
  struct alignas(64) Line {
    std::array<T, kLine> values;
  };
  std::vector<Line> lines_;
  Index rows_ = 0, columns_ = 0, stride_ = 0;
};

}  // namespace sdcut::detail
