// Dense symmetric eigenproblems. They run on our kernels, not on LAPACK: a BLAS has one thread count for the
// whole process, which belongs to the host, and its results change with that count.
#pragma once

#include <utility>
#include <vector>

#include "numeric/padded.hpp"

namespace sdcut::detail {

/// Householder reduction, then the implicit QL iteration. The rotations are recorded and replayed on the
/// wanted vectors alone, so a few vectors cost little more than the values. It keeps its storage for the next
/// matrix.
template <class T>
class Spectrum {
 public:
  /// Both triangles are read, and the entries must be finite. Throws std::runtime_error if QL fails.
  void compute(const Padded<T>& symmetric);

  /// Rising.
  [[nodiscard]] const std::vector<T>& values() const { return values_; }

  /// The orthonormal vectors of `count` values from `first`, in the columns.
  void vectors(Index first, Index count, Padded<T>& out) const;

 private:
  void reduce();
  void iterate();
  void sweep(Index top, Index bottom);

  Padded<T> reflectors_;  // Row m has the u of the I - uu' that acts on the first m coordinates.
  Padded<T> scratch_;
  std::vector<T> diagonal_, beside_, values_;
  std::vector<Index> order_;
  std::vector<Sweep> sweeps_;
  std::vector<T> rotations_;  // A cosine and a sine each.
};

/// Rising eigenvalues, and their vectors in the columns.
struct Eigenpairs {
  Vector values;
  Block vectors;
};

/// These two read the upper triangle.
Eigenpairs eigenpairs(const Block& symmetric);
Eigenpairs lowest_eigenpairs(const Block& symmetric, Index count);

/// The lowest and the highest eigenvalue of a tridiagonal matrix.
std::pair<double, double> tridiagonal_range(const std::vector<double>& diagonal,
                                            const std::vector<double>& beside);

}  // namespace sdcut::detail
