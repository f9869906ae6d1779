#include "numeric/blocks.hpp"

#include "numeric/parallel.hpp"
#include "numeric/spectrum.hpp"

namespace sdcut::detail {

Index rows_per_piece(Index rows, double work_per_row) {
  constexpr double kLeastWork = 6e4;
  constexpr Index kMostPieces = 64;
  constexpr Index kTile = 24;  // A multiple of every tile height in the kernels.
  const double work = static_cast<double>(rows) * work_per_row;
  Index pieces = 1;
  while (pieces < kMostPieces && work >= 2 * kLeastWork * static_cast<double>(pieces)) pieces *= 2;
  return std::max<Index>(1, (rows + pieces * kTile - 1) / (pieces * kTile)) * kTile;
}

template <class T>
void multiply_parallel(const Product<T>& product) {
  const Index grain = rows_per_piece(
      product.rows, static_cast<double>(product.depth * std::max<Index>(product.width, 4)) / 2);
  for_ranges(product.rows, grain, [&](Index begin, Index end) {
    Product<T> piece = product;
    piece.rows = end - begin;
    piece.a += begin * piece.a_row_step;
    piece.c += begin * piece.c_step;
    kernels<T>().multiply(piece);
  });
}

template <class T>
void add_product(const Rows<T>& a, const Rows<T>& b, double alpha, Rows<T>& out) {
  if (a.size() == 0 || b.size() == 0) return;
  multiply_parallel<T>({a.rows(), a.cols(), b.cols(), a.data(), a.cols(), 1, b.data(), b.cols(), out.data(),
                        out.cols(), static_cast<T>(alpha), true});
}

template <class T>
Rows<T> times(const Rows<T>& a, const Rows<T>& b) {
  Rows<T> out = Rows<T>::Zero(a.rows(), b.cols());
  add_product(a, b, 1, out);
  return out;
}

template <class T>
Block cross(const Rows<T>& a, const Rows<T>& b) {
  if (a.size() == 0 || b.size() == 0) return Block::Zero(a.cols(), b.cols());
  // The kernel is vectorised along the second operand.
  if (b.cols() < 4 && a.cols() > b.cols() && a.rows() == b.rows()) return cross(b, a).transpose();
  // Rows that stay in the cache while every tile passes over them. With one tile, few keep the reads in
  // order.
  const Index run = a.cols() == 1 && b.cols() >= 64 ? 8 : 256;
  const Index grain =
      rows_per_piece(a.rows(), static_cast<double>(a.cols() * std::max<Index>(b.cols(), 4)) / 2);
  return sum_ranges(a.rows(), grain, [&](Index begin, Index end) -> Block {
    Rows<T> sum = Rows<T>::Zero(a.cols(), b.cols());
    for (Index from = begin; from < end; from += run) {
      kernels<T>().multiply({a.cols(), std::min(run, end - from), b.cols(), &a(from, 0), 1, a.cols(),
                             &b(from, 0), b.cols(), sum.data(), b.cols(), 1, true});
    }
    return sum.template cast<double>();
  });
}

template <class T>
double inner(const Rows<T>& a, const Rows<T>& b) {
  return sum_ranges(a.size(), rows_per_piece(a.size(), 4), [&](Index begin, Index end) {
    return kernels<T>().dot(a.data() + begin, b.data() + begin, end - begin);
  });
}

Block random_block(Index rows, Index columns, Random& random) {
  Block block(rows, columns);
  for (Index i = 0; i < block.size(); ++i) block.data()[i] = 2 * random.uniform() - 1;
  return block;
}

Block gaussian_block(Index rows, Index columns, Random& random) {
  Block block(rows, columns);
  for (Index i = 0; i < block.size(); ++i) block.data()[i] = random.normal();
  return block;
}

Block side_by_side(const Block& left, const Block& right) {
  if (left.cols() == 0) return right;
  Block both(left.rows(), left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  if (right.cols() > 0) both.rightCols(right.cols()) = right;
  return both;
}

Block whitening(const Block& gram, double cutoff) {
  if (gram.size() == 0) return gram;
  const Vector scale =
      gram.diagonal().unaryExpr([](double d) { return d > 1e-280 ? 1 / std::sqrt(d) : 0.0; });
  const Eigenpairs pairs = eigenpairs(scale.asDiagonal() * gram * scale.asDiagonal());
  const Index kept = (pairs.values.array() > std::max(cutoff * pairs.values.maxCoeff(), 0.0)).count();
  return scale.asDiagonal() * pairs.vectors.rightCols(kept) *
         pairs.values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

Block orthonormal_basis(const Block& block) {
  // One pass leaves an error of epsilon times the squared condition number; the second removes it.
  const Block rough = times(block, whitening(cross(block, block), 1e-12));
  return times(rough, whitening(cross(rough, rough), 1e-12));
}

void remove_span(const Block& basis, Block& block) {
  if (basis.cols() > 0) add_product(basis, cross(basis, block), -1, block);
}

template void multiply_parallel(const Product<float>&);
template void multiply_parallel(const Product<double>&);
template void add_product(const Rows<float>&, const Rows<float>&, double, Rows<float>&);
template void add_product(const Block&, const Block&, double, Block&);
template Rows<float> times(const Rows<float>&, const Rows<float>&);
template Block times(const Block&, const Block&);
template Block cross(const Rows<float>&, const Rows<float>&);
template Block cross(const Block&, const Block&);
template double inner(const Rows<float>&, const Rows<float>&);
template double inner(const Block&, const Block&);

}  // namespace sdcut::detail
