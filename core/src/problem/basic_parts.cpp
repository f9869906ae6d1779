// Dense, sparse, low-rank and user-supplied parts.
#include <algorithm>
#include <stdexcept>

#include "numeric/parallel.hpp"
#include "problem/part.hpp"

namespace sdcut::detail {
namespace {

using Span = Eigen::Map<Vector>;

class DensePart final : public PartOf<DensePart> {
 public:
  DensePart(const Matrix& matrix, double scale)
      : matrix_(matrix), scale_(scale), single_(size(), size()), radii_(size()) {
    for_ranges(size(), rows_per_piece(size(), static_cast<double>(size())), [&](Index begin, Index end) {
      for (Index j = begin; j < end; ++j) {
        single_.row(j) = (scale * matrix.col(j)).cast<float>();
        radii_[j] = std::abs(scale) * (matrix.col(j).lpNorm<1>() - std::abs(matrix(j, j)));
      }
    });
  }

  void multiply(const Rows<float>& block, Rows<float>& out) const { add_product(single_, block, 1, out); }
  void multiply(const Block& block, Block& out) const {
    multiply_parallel<double>({size(), size(), block.cols(), matrix_.data(), size(), 1, block.data(),
                               block.cols(), out.data(), block.cols(), scale_, true});
  }
  void add_column(Index j, double factor, double* out) const override {
    Span(out, size()) += (factor * scale_) * matrix_.col(j);
  }
  [[nodiscard]] double entry(Index i, Index j) const override { return scale_ * matrix_(i, j); }
  void enclose(Enclosure& enclosure) const override {
    enclosure.lower.head(size()) += scale_ * matrix_.diagonal() - radii_;
    enclosure.upper.head(size()) += scale_ * matrix_.diagonal() + radii_;
  }
  [[nodiscard]] double work() const override { return static_cast<double>(matrix_.size()); }
  [[nodiscard]] Index size() const override { return matrix_.rows(); }

 private:
  const Matrix& matrix_;
  double scale_;
  Rows<float> single_;
  Vector radii_;
};

class SparsePart final : public PartOf<SparsePart> {
 public:
  SparsePart(std::shared_ptr<const Pattern> pattern, Vector values)
      : pattern_(std::move(pattern)),
        values_(std::move(values)),
        view_{pattern_->starts.data(), pattern_->columns.data(), values_.data()} {}

  template <class T>
  void multiply(const Rows<T>& block, Rows<T>& out) const {
    const double per_row = (work() / static_cast<double>(size()) + 2) * static_cast<double>(block.cols() + 8);
    for_ranges(size(), rows_per_piece(size(), per_row), [&](Index begin, Index end) {
      kernels<T>().multiply_sparse(view_, begin, end, block.data(), block.cols(), out.data());
    });
  }
  void add_column(Index j, double factor, double* out) const override {
    for (int k = view_.starts[j]; k < view_.starts[j + 1]; ++k)
      out[view_.columns[k]] += factor * view_.values[k];
  }
  [[nodiscard]] double entry(Index i, Index j) const override {
    const int position = pattern_->find(i, j);
    return position < 0 ? 0 : values_[position];
  }
  void enclose(Enclosure& enclosure) const override {
    for_entries([&](int i, int j, double value) {
      enclosure.lower[i] += i == j ? value : -std::abs(value);
      enclosure.upper[i] += i == j ? value : std::abs(value);
    });
  }

  bool add_to(SparsePlusLowRank& sum) const override {
    for_entries([&](int i, int j, double value) { sum.entries.emplace_back(i, j, value); });
    return true;
  }
  [[nodiscard]] double work() const override { return static_cast<double>(values_.size()); }
  [[nodiscard]] Index size() const override { return static_cast<Index>(pattern_->starts.size()) - 1; }

 private:
  template <class Body>
  void for_entries(const Body& body) const {
    for (int i = 0; i < size(); ++i) {
      for (int k = view_.starts[i]; k < view_.starts[i + 1]; ++k) body(i, view_.columns[k], view_.values[k]);
    }
  }

  std::shared_ptr<const Pattern> pattern_;
  Vector values_;
  CompressedView view_;
};

class LowRankPart final : public PartOf<LowRankPart> {
 public:
  LowRankPart(std::shared_ptr<const BothPrecisions> vectors, Vector weights)
      : both_(std::move(vectors)), vectors_(both_->get()), weights_(std::move(weights)) {}

  template <class T>
  void multiply(const Rows<T>& block, Rows<T>& out) const {
    const Rows<T> inside = (weights_.asDiagonal() * cross(both_->get<T>(), block)).template cast<T>();
    add_product(both_->get<T>(), inside, 1, out);
  }
  void add_column(Index j, double factor, double* out) const override {
    const Vector inside = weights_.cwiseProduct(vectors_.row(j).transpose());
    kernels<double>().multiply({size(), inside.size(), 1, vectors_.data(), inside.size(), 1, inside.data(), 1,
                                out, 1, factor, true});
  }
  [[nodiscard]] double entry(Index i, Index j) const override {
    return vectors_.row(i).cwiseProduct(vectors_.row(j)).dot(weights_);
  }
  void enclose(Enclosure& enclosure) const override {
    // By Cauchy-Schwarz, gg' <= |g|_1 diag(|g|).
    const Vector reach = weights_.cwiseProduct(vectors_.cwiseAbs().colwise().sum().transpose());
    for (Index i = 0; i < size(); ++i) {
      enclosure.lower[i] += vectors_.row(i).cwiseAbs().dot(reach.cwiseMin(0));
      enclosure.upper[i] += vectors_.row(i).cwiseAbs().dot(reach.cwiseMax(0));
    }
  }
  bool add_to(SparsePlusLowRank& sum) const override {
    sum.vectors = side_by_side(sum.vectors, vectors_);
    sum.weights.insert(sum.weights.end(), weights_.begin(), weights_.end());
    return true;
  }
  [[nodiscard]] double work() const override { return 2.0 * static_cast<double>(vectors_.size()); }
  [[nodiscard]] Index size() const override { return vectors_.rows(); }

 private:
  std::shared_ptr<const BothPrecisions> both_;
  const Block& vectors_;
  Vector weights_;
};

class OperatorPart final : public PartOf<OperatorPart> {
 public:
  OperatorPart(const Operator& user, double scale) : user_(user), scale_(scale) {}

  template <class T>
  void multiply(const Rows<T>& block, Rows<T>& out) const {
    out.topRows(size()) += product(block.topRows(size()).template cast<double>()).template cast<T>();
  }
  void add_column(Index j, double factor, double* out) const override {
    Span(out, size()) += factor * product(Vector::Unit(size(), j));
  }
  [[nodiscard]] double entry(Index i, Index j) const override {
    return i == j ? scale_ * user_.diagonal[i] : product(Vector::Unit(size(), j))(i, 0);
  }
  void enclose(Enclosure& enclosure) const override {
    enclosure.lower.head(size()).array() -= std::abs(scale_) * user_.norm_bound;
    enclosure.upper.head(size()).array() += std::abs(scale_) * user_.norm_bound;
  }
  /// A guess, since the product is the user's.
  [[nodiscard]] double work() const override { return 64.0 * static_cast<double>(size()); }
  [[nodiscard]] Index size() const override { return user_.diagonal.size(); }

 private:
  [[nodiscard]] Matrix product(const Matrix& block) const {
    const Matrix result = user_.apply(block);
    if (result.rows() != block.rows() || result.cols() != block.cols() || !result.allFinite()) {
      throw std::invalid_argument(
          "sdcut::Operator: apply returned the wrong size or a value that is not finite");
    }
    return scale_ * result;
  }

  const Operator& user_;
  double scale_;
};

}  // namespace

std::shared_ptr<const Pattern> Pattern::of(const SparseMatrix& matrix) {
  auto pattern = std::make_shared<Pattern>();
  pattern->starts.assign(matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.outerSize() + 1);
  pattern->columns.assign(matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros());
  return pattern;
}

int Pattern::find(Index i, Index j) const {
  const auto end = columns.begin() + starts[i + 1];
  const auto at = std::lower_bound(columns.begin() + starts[i], end, j);
  return at != end && *at == j ? static_cast<int>(at - columns.begin()) : -1;
}

PartPointer dense_part(const Matrix& symmetric, double scale) {
  return std::make_shared<DensePart>(symmetric, scale);
}

PartPointer sparse_part(std::shared_ptr<const Pattern> pattern, Vector values) {
  return std::make_shared<SparsePart>(std::move(pattern), std::move(values));
}

PartPointer sparse_part(const SparseMatrix& symmetric, double scale) {
  return sparse_part(Pattern::of(symmetric), scale * symmetric.coeffs());
}

PartPointer low_rank_part(std::shared_ptr<const BothPrecisions> vectors, Vector weights) {
  return std::make_shared<LowRankPart>(std::move(vectors), std::move(weights));
}

PartPointer operator_part(const Operator& user, double scale) {
  return std::make_shared<OperatorPart>(user, scale);
}

}  // namespace sdcut::detail
