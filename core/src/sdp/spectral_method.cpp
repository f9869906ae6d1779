// The spectral relaxation keeps only the trace and the narrow directions, so its solution is an eigenvector.
#include <Spectra/SymEigsSolver.h>

#include "numeric/spectrum.hpp"
#include "sdp/methods.hpp"

namespace sdcut::detail {
namespace {

constexpr Index kLargestDenseSpectrum = 300;

struct OutOfTime {};

/// shift - M, in the form that Spectra calls. Its tolerance is relative, so the wanted end must be far from
/// 0.
struct Reflected {
  using Scalar = double;

  [[nodiscard]] Index rows() const { return matrix.size(); }
  [[nodiscard]] Index cols() const { return matrix.size(); }
  void perform_op(const double* in, double* out) const {
    if (deadline.expired(Stage::relax)) throw OutOfTime{};
    const Block column = Eigen::Map<const Block>(in, rows(), 1);
    Eigen::Map<Block>(out, rows(), 1) = shift * column - matrix * column;
  }

  const Restricted& matrix;
  double shift;
  const Deadline& deadline;
};

}  // namespace

Ending take_eigenvectors(Run& run) {
  const SdpModel& model = run.model;
  const Restricted matrix(model.cost, orthonormal_basis(run.confined(Eigen::indexing::all, run.narrow)),
                          2 * run.scale);
  const Index count = std::clamp<Index>(run.options.rank, 1, model.size);
  Block vectors;
  if (model.size <= std::max(kLargestDenseSpectrum, 4 * count + 30)) {
    vectors = lowest_eigenpairs(matrix.dense(), count).vectors;
    run.iterations = 1;
  } else {
    Reflected reflected{matrix, 1 + run.scale, run.deadline};
    Spectra::SymEigsSolver<Reflected> solver(reflected, count, 2 * count + 30);
    try {
      solver.init(gaussian_block(model.size, 1, run.random).data());
      solver.compute(Spectra::SortRule::LargestAlge, run.most_iterations, 1e-6 * run.scale);
    } catch (const OutOfTime&) {
      return Ending::stopped;
    }
    run.iterations = static_cast<int>(solver.num_iterations());
    if (solver.info() != Spectra::CompInfo::Successful) return Ending::stalled;
    vectors = solver.eigenvectors();
  }
  // Later vectors are kept for the caller, but shortened, so that the first stays X's leading eigenvector.
  for (Index k = 0; k < count; ++k) vectors.col(k) *= std::sqrt(model.trace) * (k == 0 ? 1 : 1e-6);
  run.factor = std::move(vectors);
  run.multipliers.setZero();
  if (const Member* balls = model.find(Member::Role::balls)) {
    for (const Index k : run.narrow) {
      if (k >= model.null_basis.cols())
        run.multipliers[balls->offset + k - model.null_basis.cols()] = 1 + run.scale;
    }
  }
  return Ending::converged;
}

}  // namespace sdcut::detail
