// The innermost loops, on raw row-major arrays. kernel_set.cpp is compiled once for each instruction set,
// and the best one that the processor has is chosen at run time.
#pragma once

#include <cstddef>

namespace sdcut::detail {

using Size = std::ptrdiff_t;

/// c = alpha * a * b, or c += that. `a` is rows x depth, with any strides; b and c are row-major.
template <class T>
struct Product {
  Size rows, depth, width;
  const T* a;
  Size a_row_step, a_depth_step;
  const T* b;
  Size b_step;
  T* c;
  Size c_step;
  T alpha;
  bool accumulate;
};

/// A matrix in compressed rows.
struct CompressedView {
  const int* starts;
  const int* columns;
  const double* values;
};

/// What one quasi-Newton step changed: s and y are the differences of the points and of the gradients.
template <class T>
struct Secant {
  const T *point, *old_point, *gradient, *old_gradient, *row_weights;
  T *s, *y;
};

/// One pass of a tridiagonal reduction over the first rows of a matrix: A -= vw' + wv', then product = A'u.
template <class T>
struct ReductionStep {
  T* matrix;
  Size rows, stride;
  const T *v, *w, *u;
  T* product;
};

/// One QL sweep: a rotation of each two neighbouring rows, from the bottom up.
struct Sweep {
  Size top, bottom;
};

/// What turned a symmetric matrix into a diagonal one.
template <class T>
struct Transformations {
  const Sweep* sweeps;
  Size sweep_count;
  const T* rotations_end;
  const T* reflectors;
  Size order, stride;
};

template <class T>
struct Kernels {
  void (*multiply)(const Product<T>& product);
  /// out[begin, end) += matrix[begin, end) * block.
  void (*multiply_sparse)(CompressedView matrix, Size begin, Size end, const T* block, Size width, T* out);
  double (*dot)(const T* x, const T* y, Size count);
  /// y += alpha * x; returns z'y.
  double (*add_then_dot)(T alpha, const T* x, T* y, const T* z, Size count);
  /// out = point + step * direction, with rows scaled to length 1 if `unit_rows`.
  void (*advance)(const T* point, const T* direction, T step, bool unit_rows, Size rows, Size width, T* out);
  /// Removes from each row of `gradient` its part along the same row of `point`, and stores that part.
  void (*project_rows)(const T* point, T* gradient, double* along, Size rows, Size width);
  /// Row i of out = factor * weights[i] * row i of block.
  void (*scale_rows)(const T* block, const T* weights, T factor, Size rows, Size width, T* out);
  /// Fills s and y for rows [begin, end); sums = {s'y, weighted y'y}.
  void (*secant)(const Secant<T>& step, Size begin, Size end, Size width, double* sums);
  /// out[k] = row first[k] of the block, times row second[k].
  void (*row_dots)(const T* block, Size width, const int* first, const int* second, Size count, double* out);

  // These take widths that are whole cache lines.
  /// On columns [begin, end).
  void (*update_then_multiply)(const ReductionStep<T>& step, Size begin, Size end);
  /// Turns eigenvectors of the diagonal matrix, in the columns, into those of the first.
  void (*transform_back)(const Transformations<T>& steps, T* block, Size width);
};

struct KernelSet {
  const char* name;
  Kernels<float> single;
  Kernels<double> twice;
};

/// The sets that this processor can run, best first, then a null pointer.
const KernelSet* const* usable_kernel_sets();

/// The best of those, or the one that the environment variable SDCUT_KERNELS names. Throws
/// std::invalid_argument if that is not among them.
const KernelSet& chosen_kernel_set();

template <class T>
const Kernels<T>& kernels();
template <>
const Kernels<float>& kernels<float>();
template <>
const Kernels<double>& kernels<double>();

}  // namespace sdcut::detail
