// The sum over t of S_t (x) T_t, applied to a column y as the sum of S_t Y T_t, where Y is y in K rows of L.
#include "numeric/parallel.hpp"
#include "problem/part.hpp"

namespace sdcut::detail {
namespace {

class KroneckerPart final : public PartOf<KroneckerPart> {
 public:
  KroneckerPart(const Kronecker& sum, double scale)
      : sum_(sum),
        scale_(scale),
        terms_(static_cast<Index>(sum.left.size())),
        k_(sum.left[0].rows()),
        l_(sum.right[0].rows()),
        padded_((l_ + 7) / 8 * 8) {
    Block left(k_, k_ * terms_);
    Block right = Block::Zero(l_, terms_ * padded_);
    for (Index t = 0; t < terms_; ++t) {
      // Equal norms keep both factors within the range of single precision.
      const double norm = std::max(sum.right[t].norm(), 1e-150);
      for (Index k = 0; k < k_; ++k) left.col(k * terms_ + t) = (scale * norm) * sum.left[t].col(k);
      right.middleCols(t * padded_, l_) = sum.right[t] / norm;
    }
    left_ = BothPrecisions(std::move(left));
    right_ = BothPrecisions(std::move(right));
  }

  template <class T>
  void multiply(const Rows<T>& block, Rows<T>& out) const {
    const Index width = block.cols();
    Rows<T> results(width * k_, padded_);
    const auto one_column = [&](Index column) {
      Rows<T> stacked(k_, terms_ * padded_);  // [Y T_1, Y T_2, ...], read back as K * terms rows.
      multiply_parallel<T>({k_, l_, stacked.cols(), block.data() + column, l_ * width, width,
                            right_.get<T>().data(), stacked.cols(), stacked.data(), stacked.cols(), 1,
                            false});
      multiply_parallel<T>({k_, k_ * terms_, padded_, left_.get<T>().data(), k_ * terms_, 1, stacked.data(),
                            padded_, &results(column * k_, 0), padded_, 1, false});
    };
    parallel_for(width, one_column);
    for (Index column = 0; column < width; ++column) {
      for (Index k = 0; k < k_; ++k)
        out.col(column).segment(k * l_, l_) += results.row(column * k_ + k).head(l_);
    }
  }

  void add_column(Index j, double factor, double* out) const override {
    kernels<double>().multiply({k_, terms_, l_, &left_.get()(0, j / l_ * terms_), k_ * terms_, 1,
                                &right_.get()(j % l_, 0), padded_, out, l_, factor, true});
  }

  [[nodiscard]] double entry(Index i, Index j) const override {
    const double* left = &left_.get()(i / l_, j / l_ * terms_);
    const double* right = &right_.get()(i % l_, j % l_);
    double sum = 0;
    for (Index t = 0; t < terms_; ++t) sum += left[t] * right[t * padded_];
    return sum;
  }

  void enclose(Enclosure& enclosure) const override {
    for (Index t = 0; t < terms_; ++t) {
      const Vector left = std::abs(scale_) * sum_.left[t].cwiseAbs().rowwise().sum();
      const Vector right = sum_.right[t].cwiseAbs().rowwise().sum();
      for (Index k = 0; k < k_; ++k) {
        enclosure.lower.segment(k * l_, l_) -= left[k] * right;
        enclosure.upper.segment(k * l_, l_) += left[k] * right;
      }
    }
  }

  [[nodiscard]] double work() const override { return static_cast<double>(terms_ * size() * (k_ + l_)); }
  [[nodiscard]] Index size() const override { return k_ * l_; }

 private:
  const Kronecker& sum_;
  double scale_;
  Index terms_, k_, l_, padded_;
  BothPrecisions left_;   // Column k * terms + t is column k of S_t.
  BothPrecisions right_;  // [T_1, T_2, ...], each padded to whole vectors.
};

}  // namespace

PartPointer kronecker_part(const Kronecker& sum, double scale) {
  return std::make_shared<KroneckerPart>(sum, scale);
}

}  // namespace sdcut::detail
