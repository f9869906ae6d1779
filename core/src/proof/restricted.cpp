#include "proof/restricted.hpp"

namespace sdcut::detail {

template <class T>
Block Restricted::scaled_product(const Block& block) const {
  const auto times_matrix = [&](const Block& own) -> Block {
    if constexpr (std::is_same_v<T, float>) {
      // A width that fills the processor's vectors takes one pass over the matrix.
      Rows<float> padded = Rows<float>::Zero(size(), own.cols() == 1 ? 1 : (own.cols() + 7) / 8 * 8);
      padded.leftCols(own.cols()) = own.cast<float>();
      return (matrix_ * padded).leftCols(own.cols()).cast<double>();
    } else {
      return matrix_ * own;
    }
  };
  if (scaling_.size() == 0) return times_matrix(block);
  return scaling_.asDiagonal() * times_matrix(scaling_.asDiagonal() * block);
}

Restricted::Restricted(PartSum matrix, const Block& null_basis, double headroom, Vector scaling)
    : matrix_(std::move(matrix)), scaling_(std::move(scaling)), null_basis_(null_basis) {
  if (null_basis_.cols() == 0) return;
  if (scaling_.size() > 0) null_basis_ = orthonormal_basis(scaling_.asDiagonal() * null_basis_);
  Random random(0);
  Block probe = random_block(size(), 1, random);
  remove_span(null_basis_, probe);
  const double typical = inner(probe, scaled_product(probe)) / std::max(inner(probe, probe), 1e-300);
  null_eigenvalue_ = typical + headroom;
  correction_ = scaled_product(null_basis_);
  Block corner = cross(null_basis_, correction_);
  corner.diagonal().array() += null_eigenvalue_;
  add_product(null_basis_, corner, -0.5, correction_);
}

template <class T>
Block Restricted::product(const Block& block) const {
  if (null_basis_.cols() == 0) return scaled_product<T>(block);
  const Block along = cross(null_basis_, block);
  Block inside = block;
  add_product(null_basis_, along, -1, inside);
  Block out = scaled_product<T>(inside);
  add_product<double>(null_basis_, null_eigenvalue_ * along - cross(null_basis_, out), 1, out);
  return out;
}

Block Restricted::operator*(const Block& block) const { return product<double>(block); }

Block Restricted::rough_product(const Block& block) const { return product<float>(block); }

Block Restricted::band(Index top, Index height) const {
  const Index width = size() - top;
  Block rows(height, width);
  Vector column(size());
  for (Index i = 0; i < height; ++i) {
    column.setZero();
    matrix_.add_column(top + i, 1, column.data());
    if (scaling_.size() > 0) column.array() *= scaling_[top + i] * scaling_.array();
    rows.row(i) = column.tail(width);
  }
  if (null_basis_.cols() == 0) return rows;
  add_product<double>(side_by_side(null_basis_.middleRows(top, height), correction_.middleRows(top, height)),
                      side_by_side(correction_.bottomRows(width), null_basis_.bottomRows(width)).transpose(),
                      -1, rows);
  return rows;
}

bool Restricted::split(SparsePlusLowRank& sum) const {
  for (const PartPointer& part : matrix_.parts()) {
    if (!part->add_to(sum)) return false;
  }
  if (scaling_.size() == 0) return true;
  for (auto& entry : sum.entries) {
    entry = {entry.row(), entry.col(), entry.value() * scaling_[entry.row()] * scaling_[entry.col()]};
  }
  if (sum.vectors.cols() > 0) sum.vectors = scaling_.asDiagonal() * sum.vectors;
  return true;
}

}  // namespace sdcut::detail
