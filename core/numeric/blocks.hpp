// Tall row-major blocks, such as the n x r factor, and their parallel products.
#pragma once

#include <Eigen/Core>
#include <type_traits>

#include "numeric/kernels.hpp"
#include "numeric/random.hpp"

namespace sdcut::detail {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

template <class T>
using Rows = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Block = Rows<double>;

/// A constant block in both precisions: single searches, double certifies.
class BothPrecisions {
 public:
  BothPrecisions() = default;
  explicit BothPrecisions(Block block) : twice_(std::move(block)), single_(twice_.cast<float>()) {}

  template <class T = double>
  [[nodiscard]] const Rows<T>& get() const {
    if constexpr (std::is_same_v<T, float>) {
      return single_;
    } else {
      return twice_;
    }
  }

 private:
  Block twice_;
  Rows<float> single_;
};

/// How many rows make a piece of work worth a thread, at the given multiply-adds a row.
Index rows_per_piece(Index rows, double work_per_row);

/// The product, with its rows shared among threads.
template <class T>
void multiply_parallel(const Product<T>& product);

/// out += alpha * a * b, on the first a.rows() rows of out.
template <class T>
void add_product(const Rows<T>& a, const Rows<T>& b, double alpha, Rows<T>& out);

/// a * b.
template <class T>
Rows<T> times(const Rows<T>& a, const Rows<T>& b);

/// a' * b, over the first a.rows() rows of b.
template <class T>
Block cross(const Rows<T>& a, const Rows<T>& b);

/// The sum of the entrywise products.
template <class T>
double inner(const Rows<T>& a, const Rows<T>& b);

/// Entries uniform in (-1, 1).
Block random_block(Index rows, Index columns, Random& random);
Block gaussian_block(Index rows, Index columns, Random& random);

Block side_by_side(const Block& left, const Block& right);

/// The T that makes block * T orthonormal, given gram = block' block. Directions whose squared length, with
/// the columns scaled to length 1, is below `cutoff` times the largest are dropped.
Block whitening(const Block& gram, double cutoff);

/// An orthonormal basis of the block's span, less the directions that are nearly dependent.
Block orthonormal_basis(const Block& block);

/// Removes from the block its part in the span of an orthonormal basis.
void remove_span(const Block& basis, Block& block);

}  // namespace sdcut::detail
