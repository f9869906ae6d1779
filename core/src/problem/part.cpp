#include "problem/part.hpp"

#include "numeric/parallel.hpp"

namespace sdcut::detail {

template <class T>
void PartSum::apply(const Rows<T>& block, Rows<T>& out) const {
  out.resize(block.rows(), block.cols());
  for_ranges(out.rows(), rows_per_piece(out.rows(), 4.0 * static_cast<double>(out.cols())),
             [&](Index begin, Index end) { out.middleRows(begin, end - begin).setZero(); });
  for (const PartPointer& part : parts_) part->apply(block, out);
}

template void PartSum::apply(const Rows<float>&, Rows<float>&) const;
template void PartSum::apply(const Block&, Block&) const;

void PartSum::add_column(Index j, double factor, double* out) const {
  for (const PartPointer& part : parts_) {
    if (j < part->size()) part->add_column(j, factor, out);
  }
}

double PartSum::entry(Index i, Index j) const {
  double sum = 0;
  for (const PartPointer& part : parts_) {
    if (std::max(i, j) < part->size()) sum += part->entry(i, j);
  }
  return sum;
}

Enclosure PartSum::enclosure() const {
  Enclosure enclosure(size_);
  for (const PartPointer& part : parts_) part->enclose(enclosure);
  return enclosure;
}

Block PartSum::dense() const {
  Block dense = Block::Zero(size_, size_);
  for (Index j = 0; j < size_; ++j) add_column(j, 1, &dense(j, 0));
  return dense;
}

double PartSum::work() const {
  auto sum = static_cast<double>(size_);
  for (const PartPointer& part : parts_) sum += part->work();
  return sum;
}

}  // namespace sdcut::detail
