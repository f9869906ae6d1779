#include "sdp/eigenspace.hpp"

namespace sdcut::detail {
namespace {

constexpr Index kAlwaysDense = 250;
constexpr Index kWidestBlock = 400;  // For a matrix too large to hold dense.
constexpr int kMostIterations = 60;
constexpr int kProbeEvery = 25;  // Updates.
constexpr Index kProbeSteps = 48;
constexpr Index kLargestDense = 1000;
constexpr int kDenseTurns = 8;  // After an iteration that cost more than a dense solve would have.

Index with_guard(Index count) { return count + std::max<Index>(3, count / 4); }

/// A block with its product, so that combining the columns keeps both.
struct Tracked {
  Block vectors, products;

  [[nodiscard]] Tracked operator*(const Block& mix) const {
    return {times(vectors, mix), times(products, mix)};
  }
  void add(const Tracked& other, const Block& mix, double alpha) {
    add_product(other.vectors, mix, alpha, vectors);
    add_product(other.products, mix, alpha, products);
  }
};

/// The lowest Ritz pair of a short Krylov space that starts at random and avoids the known vectors. A warm
/// block alone can lose an eigenvector for good, such as that of a small component of a graph.
Eigenpairs probe(const Restricted& matrix, const Block& known, bool rough, Random& random) {
  Matrix basis(matrix.size(), kProbeSteps);
  Block projected = Block::Zero(kProbeSteps, kProbeSteps);
  Block next = gaussian_block(matrix.size(), 1, random);

  Index steps = 0;
  for (double length = 1; steps < kProbeSteps; ++steps) {
    next -= known * (known.transpose() * next.col(0));
    if (next.norm() <= 1e-6 * length) break;
    basis.col(steps) = next.col(0).normalized();
    next = rough ? matrix.rough_product(basis.col(steps)) : matrix * Block(basis.col(steps));
    length = next.norm();
    const Vector overlaps = basis.leftCols(steps + 1).transpose() * next.col(0);
    projected.col(steps).head(steps + 1) = overlaps;
    projected.row(steps).head(steps + 1) = overlaps;
    next.col(0) -= basis.leftCols(steps + 1) * overlaps;
  }
  const Eigenpairs ritz = lowest_eigenpairs(projected.topLeftCorner(steps, steps), 1);
  return {ritz.values, basis.leftCols(steps) * ritz.vectors.col(0)};
}

}  // namespace

bool Eigenspace::thorough() const { return steps >= kMostIterations; }

const Eigenpairs& Eigenspace::update(const Restricted& matrix, const std::function<Need(const Vector&)>& need,
                                     const std::function<bool()>& stop) {
  const Index n = matrix.size();
  Index width = std::min(n, pairs_.values.size() > 0 ? with_guard(need(pairs_.values).count)
                                                     : with_guard(pairs_.vectors.cols()));
  dense_turns_ = std::max(0, dense_turns_ - 1);
  Index probed_count = -1;
  for (double work = 0;;) {
    const bool dense = n <= kAlwaysDense || 6 * width > n || dense_turns_ > 0;
    if (dense) {
      pairs_ = lowest_eigenpairs(matrix.dense(), width);
      sure_ = true;
    } else {
      const Index kept = std::min(width, pairs_.vectors.cols());
      Block start = orthonormal_basis(pairs_.vectors.leftCols(kept));
      start = side_by_side(start, random_block(n, width - start.cols(), random_));
      pairs_.vectors = orthonormal_basis(start);
      work += iterate(matrix, need, stop) * static_cast<double>(width) *
              (matrix.work() + 30.0 * static_cast<double>(n * width));
      sure_ = thorough();
      if (n <= kLargestDense && work > std::pow(n, 3)) dense_turns_ = kDenseTurns;
    }
    const bool widest = width == n || (width >= kWidestBlock && 6 * width <= n);
    if (widest || stop()) return pairs_;
    if (const Need needed = need(pairs_.values); needed.count < pairs_.values.size()) {
      if (dense || (!thorough() && ++updates_ % kProbeEvery != 0)) return pairs_;
      if (std::exchange(probed_count, needed.count) == needed.count)
        return pairs_;  // The last find added none.
      const Eigenpairs missed = probe(matrix, pairs_.vectors, rough, random_);
      if (missed.values[0] >= std::min(pairs_.values[needed.count], needed.level) - needed.residual)
        return pairs_;
      pairs_.vectors = side_by_side(pairs_.vectors, missed.vectors);
      width = std::min(n, width + 4);
      continue;
    }
    width = std::min(n, width + std::max<Index>(4, width / 2));
  }
}

int Eigenspace::iterate(const Restricted& matrix, const std::function<Need(const Vector&)>& need,
                        const std::function<bool()>& stop) {
  const Index width = pairs_.vectors.cols();
  const auto multiply = [&](const Block& block) {
    return rough ? matrix.rough_product(block) : matrix * block;
  };
  Tracked x{pairs_.vectors, multiply(pairs_.vectors)};
  const Eigenpairs first = eigenpairs(cross(x.vectors, x.products));
  x = x * first.vectors;
  Vector values = first.values;
  Tracked previous;
  int iteration = 0;
  for (; iteration < std::min(steps, kMostIterations) && !stop(); ++iteration) {
    const Block residuals = x.products - x.vectors * values.asDiagonal();
    const Vector norms = residuals.cwiseAbs2().colwise().sum().cwiseSqrt();
    const Need needed = need(values);
    const double edge = values[std::clamp<Index>(needed.count - 1, 0, width - 1)];
    std::vector<Index> active;
    bool done = true;
    for (Index j = 0; j < width; ++j) {
      // A guard pair only has to show that it lies above the needed ones.
      const double allowed = needed.residual + std::max(0.0, values[j] - edge) / 2;
      if (norms[j] > allowed / 2) active.push_back(j);
      if (norms[j] > allowed && j <= needed.count) done = false;
    }
    if (done) break;

    Tracked w{residuals(Eigen::indexing::all, active), {}};
    w.products = multiply(w.vectors);
    if (iteration > 0) {
      w = {side_by_side(w.vectors, previous.vectors(Eigen::indexing::all, active)),
           side_by_side(w.products, previous.products(Eigen::indexing::all, active))};
    }
    w.add(x, cross(x.vectors, w.vectors), -1);
    w = w * whitening(cross(w.vectors, w.vectors), 1e-7);
    const Index extra = w.vectors.cols();
    if (extra == 0) break;

    Block projected = Block::Zero(width + extra, width + extra);
    projected.diagonal().head(width) = values;
    projected.topRightCorner(width, extra) = cross(x.vectors, w.products);
    projected.bottomLeftCorner(extra, width) = projected.topRightCorner(width, extra).transpose();
    projected.bottomRightCorner(extra, extra) = cross(w.vectors, w.products);
    const Eigenpairs ritz = eigenpairs(projected);
    previous = w * ritz.vectors.bottomLeftCorner(extra, width);
    Tracked next = previous;
    next.add(x, ritz.vectors.topLeftCorner(width, width), 1);
    x = std::move(next);
    values = ritz.values.head(width);
  }
  pairs_ = {values, std::move(x.vectors)};
  return iteration;
}

}  // namespace sdcut::detail
