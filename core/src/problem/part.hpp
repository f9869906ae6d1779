// Symmetric matrices that are known by their structure. The cost A and the slack C(u) are sums of these.
#pragma once

#include <memory>
#include <sdcut/terms.hpp>
#include <vector>

#include "numeric/blocks.hpp"

namespace sdcut::detail {

/// A matrix as sparse entries plus the sum of weights[k] * vectors[k] * vectors[k]'.
struct SparsePlusLowRank {
  std::vector<Eigen::Triplet<double>> entries;
  Block vectors;
  std::vector<double> weights;
};

/// diag(lower) <= M <= diag(upper), in the semidefinite order.
struct Enclosure {
  explicit Enclosure(Index size) : lower(Vector::Zero(size)), upper(Vector::Zero(size)) {}
  Vector lower;
  Vector upper;
};

/// One summand. It may be smaller than the sum, and then fills its top left corner.
class Part {
 public:
  virtual ~Part() = default;

  /// out += M * block.
  virtual void apply(const Rows<float>& block, Rows<float>& out) const = 0;
  virtual void apply(const Block& block, Block& out) const = 0;

  /// out += factor * column j.
  virtual void add_column(Index j, double factor, double* out) const = 0;
  [[nodiscard]] virtual double entry(Index i, Index j) const = 0;
  virtual void enclose(Enclosure& enclosure) const = 0;

  /// Adds itself, and returns true, if it is sparse or of low rank.
  virtual bool add_to(SparsePlusLowRank& /*sum*/) const { return false; }

  /// Multiply-adds for one column of a product.
  [[nodiscard]] virtual double work() const = 0;
  [[nodiscard]] virtual Index size() const = 0;
};

/// Routes both precisions to Derived::multiply<T>.
template <class Derived>
class PartOf : public Part {
 public:
  void apply(const Rows<float>& block, Rows<float>& out) const final {
    static_cast<const Derived*>(this)->multiply(block, out);
  }
  void apply(const Block& block, Block& out) const final {
    static_cast<const Derived*>(this)->multiply(block, out);
  }
};

using PartPointer = std::shared_ptr<const Part>;

/// Where the entries of a sparse matrix are, in compressed rows.
struct Pattern {
  std::vector<int> starts;
  std::vector<int> columns;

  /// Of a compressed symmetric matrix.
  static std::shared_ptr<const Pattern> of(const SparseMatrix& matrix);
  /// The position of an entry, or -1.
  [[nodiscard]] int find(Index i, Index j) const;
};

// Dense, Kronecker and operator parts refer to their source, which must outlive them.
PartPointer dense_part(const Matrix& symmetric, double scale);
PartPointer sparse_part(std::shared_ptr<const Pattern> pattern, Vector values);
PartPointer sparse_part(const SparseMatrix& symmetric, double scale);
PartPointer low_rank_part(std::shared_ptr<const BothPrecisions> vectors, Vector weights);
PartPointer kronecker_part(const Kronecker& sum, double scale);
PartPointer operator_part(const Operator& user, double scale);

class PartSum {
 public:
  explicit PartSum(Index size = 0) : size_(size) {}

  void add(PartPointer part) { parts_.push_back(std::move(part)); }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] const std::vector<PartPointer>& parts() const { return parts_; }

  /// out = M * block.
  template <class T>
  void apply(const Rows<T>& block, Rows<T>& out) const;

  template <class T>
  [[nodiscard]] Rows<T> operator*(const Rows<T>& block) const {
    Rows<T> out;
    apply(block, out);
    return out;
  }

  void add_column(Index j, double factor, double* out) const;
  [[nodiscard]] double entry(Index i, Index j) const;
  [[nodiscard]] Enclosure enclosure() const;
  [[nodiscard]] Block dense() const;
  [[nodiscard]] double work() const;

 private:
  Index size_;
  std::vector<PartPointer> parts_;
};

}  // namespace sdcut::detail
