// The networks' matrices: float32, with a token or a pixel in each row.
#pragma once

#include <cstddef>
#include <memory>

namespace sdcut::networks {

using Size = std::ptrdiff_t;

/// Rows of a matrix that someone else owns. Like a span, it lets them be written even where it is const.
struct View {
  float* data = nullptr;
  Size rows = 0, columns = 0;
  Size stride = columns;

  [[nodiscard]] float* operator[](Size row) const { return data + row * stride; }
  [[nodiscard]] View some_rows(Size first, Size count) const {
    return {(*this)[first], count, columns, stride};
  }
  [[nodiscard]] View some_columns(Size first, Size count) const {
    return {data + first, rows, count, stride};
  }
  /// The same values in rows of another length. There must be no gaps between the rows.
  [[nodiscard]] View reshaped(Size length) const { return {data, rows * columns / length, length}; }
};

/// Uninitialised memory, aligned to a cache line. Freed blocks are kept for the next request, up to a limit,
/// since fresh pages would cost a layer as much as its arithmetic.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t bytes);
  [[nodiscard]] void* get() const { return block_.get(); }

 private:
  struct Recycle {
    void operator()(void* block) const;
    std::size_t bytes;
  };
  std::unique_ptr<void, Recycle> block_;
};

/// A view that owns its values. They start uninitialised.
class Tensor : public View {
 public:
  Tensor() = default;
  Tensor(Size height, Size width)
      : View{nullptr, height, width}, buffer_(sizeof(float) * static_cast<std::size_t>(height * width)) {
    data = static_cast<float*>(buffer_.get());
  }

 private:
  Buffer buffer_;
};

/// In these two, a source of one row stands for that row repeated.
void copy(View from, View to);
void add(View from, View to);

Tensor clone(View from);
Tensor sum(View first, View second);
Tensor zeros(Size rows, Size columns);

/// Tokens that stand for the cells of an image, row by row.
struct Grid {
  Tensor tokens;
  Size width = 0;

  [[nodiscard]] Size height() const { return tokens.rows / width; }
};

}  // namespace sdcut::networks
