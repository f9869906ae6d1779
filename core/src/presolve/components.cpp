#include <algorithm>

#include "numeric/double_double.hpp"
#include "presolve/presolve.hpp"

namespace sdcut::detail {

Components::Components(const SparseMatrix& couplings)
    : places(couplings.rows()), signs(Vector::Zero(couplings.rows())) {
  for (int root = 0; root < signs.size(); ++root) {
    if (signs[root] != 0) continue;
    signs[root] = 1;
    std::vector<int> piece = {root};
    bool agrees = true;
    for (std::size_t k = 0; k < piece.size(); ++k) {
      for (SparseMatrix::InnerIterator it(couplings, piece[k]); it; ++it) {
        const double wanted = it.value() < 0 ? signs[piece[k]] : -signs[piece[k]];
        if (signs[it.row()] == 0) {
          signs[it.row()] = wanted;
          piece.push_back(it.index());
        }
        agrees = agrees && signs[it.row()] == wanted;
      }
    }
    std::sort(piece.begin(), piece.end());
    for (int k = 0; k < std::ssize(piece); ++k) places[piece[k]] = k;
    members.push_back(std::move(piece));
    balanced.push_back(agrees);
  }
}

Program Components::extract(const Program& program, std::size_t piece) const {
  const std::vector<int>& own = members[piece];
  Program part{SparseMatrix(std::ssize(own), std::ssize(own)), Vector(own.size())};
  for (int k = 0; k < std::ssize(own); ++k) {
    part.fields[k] = program.fields[own[k]];
    part.couplings.startVec(k);
    for (SparseMatrix::InnerIterator it(program.couplings, own[k]); it; ++it)
      part.couplings.insertBack(places[it.row()], k) = it.value();
  }
  part.couplings.finalize();
  // As in write_out, with the piece's own size and magnitudes, and room for two substitutions and two sums.
  if (program.error > 0)
    part.error =
        4 * (64 + static_cast<double>(own.size())) * std::numeric_limits<double>::epsilon() * part.l1_norm();
  part.step = program.step;  // With the other pieces held, the piece's differences are the whole's.
  return part;
}

DoubleDouble attractive_edges(const SparseMatrix& couplings, std::vector<Entry>& edges) {
  DoubleDouble total = 0;
  for (int j = 0; j < couplings.cols(); ++j) {
    for (SparseMatrix::InnerIterator it(couplings, j); it && it.row() < j; ++it) {
      edges.push_back({it.index(), j, std::abs(it.value())});
      total += std::abs(it.value());
    }
  }
  return total;
}

}  // namespace sdcut::detail
