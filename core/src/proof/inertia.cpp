#include "proof/inertia.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <limits>

namespace sdcut::detail {
namespace {

constexpr Index kWidestBorder = 24;
constexpr Index kAlwaysOrdered = 3000;  // Below this size, ordering is too cheap to be worth predicting.

/// The widest level of a breadth-first search, which is a separator: the factor's dense core is about as
/// large. Rows that touch a large share of the others are skipped, since they are eliminated last anyway.
double widest_level(const SparseMatrix& matrix) {
  const Index n = matrix.rows();
  std::vector<bool> seen(n);
  for (Index i = 0; i < n; ++i) seen[i] = matrix.col(i).nonZeros() > n / 8;
  std::size_t widest = 0;
  for (int root = 0; root < n; ++root) {
    if (seen[root]) continue;
    seen[root] = true;
    for (std::vector<int> level = {root}; !level.empty();) {
      widest = std::max(widest, level.size());
      std::vector<int> next;
      for (const int j : level) {
        for (SparseMatrix::InnerIterator it(matrix, j); it; ++it) {
          if (!seen[it.row()]) next.push_back(static_cast<int>(it.row()));
          seen[it.row()] = true;
        }
      }
      level = std::move(next);
    }
  }
  return static_cast<double>(widest);
}

/// Walks the elimination tree to count the work, and gives up above `most_work`.
double count_work(const SparseMatrix& matrix, const std::vector<int>& order, const std::vector<int>& position,
                  double border, double most_work) {
  const std::size_t n = order.size();
  std::vector<int> parent(n, -1);
  std::vector<int> visited(n, -1);
  std::vector<double> heights(n, border + 1);
  double work = static_cast<double>(n) * (border + 1) * (border + 1);
  for (int k = 0; k < static_cast<int>(n) && work <= most_work; ++k) {
    visited[k] = k;
    for (SparseMatrix::InnerIterator it(matrix, order[k]); it; ++it) {
      for (int i = position[it.row()]; i < k && visited[i] != k; i = parent[i]) {
        if (parent[i] < 0) parent[i] = k;
        visited[i] = k;
        work += ++heights[i] + 8;
      }
    }
  }
  return work;
}

}  // namespace

std::optional<EliminationPlan> plan_elimination(const Restricted& matrix, double most_work) {
  SparsePlusLowRank sum;
  if (!matrix.split(sum)) return std::nullopt;
  const Index border = sum.vectors.cols() + matrix.null_basis().cols();
  if (border > kWidestBorder) return std::nullopt;
  const Index n = matrix.size();
  for (int i = 0; i < n; ++i) sum.entries.emplace_back(i, i, 0);
  SparseMatrix pattern(n, n);
  pattern.setFromTriplets(sum.entries.begin(), sum.entries.end());
  if (n > kAlwaysOrdered && std::pow(widest_level(pattern), 3) > 200 * most_work) return std::nullopt;

  Eigen::AMDOrdering<int>::PermutationType permutation;
  Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Upper>(), permutation);
  const std::vector<int> order(permutation.indices().begin(), permutation.indices().end());
  EliminationPlan plan{std::vector<int>(n)};
  for (int k = 0; k < n; ++k) plan.position[order[k]] = k;
  plan.work = count_work(pattern, order, plan.position, static_cast<double>(border), most_work);
  if (plan.work > most_work) return std::nullopt;
  return plan;
}

struct InertiaTest::Factorization
    : Eigen::SimplicialLDLT<SparseMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>> {
  /// For each row, the sum of its rounding errors: (terms + 3) epsilon |L||D||L'| e.
  [[nodiscard]] Vector row_errors() const {
    const Index n = m_matrix.rows();
    Vector inside(n);
    for (Index j = 0; j < n; ++j) inside[j] = std::abs(m_diag[j]) * (1 + m_matrix.col(j).cwiseAbs().sum());
    Vector sums = inside;
    Vector terms = Vector::Constant(n, 4);
    for (Index j = 0; j < n; ++j) {
      for (SparseMatrix::InnerIterator it(m_matrix, j); it; ++it) {
        sums[it.row()] += std::abs(it.value()) * inside[j];
        ++terms[it.row()];
      }
    }
    return std::numeric_limits<double>::epsilon() * sums.cwiseProduct(terms);
  }
};

// The inertia of [S U; U' -1/d] is that of -1/d plus that of S + U d U'. A null vector has d infinite.
InertiaTest::InertiaTest(const Restricted& matrix, const EliminationPlan& plan, double scale)
    : factorization_(std::make_unique<Factorization>()), size_(matrix.size()), scale_(scale) {
  SparsePlusLowRank sum;
  matrix.split(sum);
  std::vector<Eigen::Triplet<double>> upper;
  for (const auto& entry : sum.entries) {
    const int i = plan.position[entry.row()];
    const int j = plan.position[entry.col()];
    if (i <= j) upper.emplace_back(i, j, entry.value() / scale);
  }
  for (int i = 0; i < size_; ++i) upper.emplace_back(i, i, 0);

  auto order = static_cast<int>(size_);
  const auto add_border = [&](const Vector& vector, double corner) {
    for (Index i = 0; i < size_; ++i) {
      if (vector[i] != 0) upper.emplace_back(plan.position[i], order, vector[i]);
    }
    upper.emplace_back(order, order, corner);
    ++order;
    if (corner <= 0) ++expected_negative_;
  };
  for (Index k = 0; k < sum.vectors.cols(); ++k) {
    const double weight = sum.weights[k] / scale;
    if (weight > 1) {
      add_border(sum.vectors.col(k), -1 / weight);
    } else if (weight != 0) {
      add_border(std::sqrt(std::abs(weight)) * sum.vectors.col(k), weight > 0 ? -1 : 1);
    }
  }
  for (Index k = 0; k < matrix.null_basis().cols(); ++k) add_border(matrix.null_basis().col(k), 0);

  bordered_.resize(order, order);
  bordered_.setFromTriplets(upper.begin(), upper.end());
  border_allowance_ =
      Vector::Constant(order - size_, 1e-11 + 1e-14 * std::pow(static_cast<double>(size_), 2));
  factorization_->analyzePattern(bordered_);
}

InertiaTest::~InertiaTest() = default;

std::optional<double> InertiaTest::prove(double shift) {
  const Index border = border_allowance_.size();
  for (int attempt = 0; attempt < 2; ++attempt) {
    SparseMatrix shifted = bordered_;
    for (Index i = 0; i < size_ + border; ++i) {
      shifted.coeffRef(i, i) -= i < size_ ? shift / scale_ : border_allowance_[i - size_];
    }
    factorization_->factorize(shifted);
    if (factorization_->info() != Eigen::Success) return std::nullopt;
    const Vector pivots = factorization_->vectorD();
    if (!pivots.allFinite() || (pivots.array() <= 0).count() > expected_negative_) return std::nullopt;
    const Vector errors = factorization_->row_errors();
    if (!errors.allFinite()) return std::nullopt;
    if ((errors.tail(border).array() <= border_allowance_.array()).all()) {
      return shift - scale_ * errors.head(size_).maxCoeff();
    }
    border_allowance_ = border_allowance_.cwiseMax(4 * errors.tail(border));
  }
  return std::nullopt;
}

}  // namespace sdcut::detail
