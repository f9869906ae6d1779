#include "common/vision/affinity.hpp"
#include "cosegmentation/models.hpp"

namespace sdcut::app {
namespace {

constexpr Index kPaperLandmarks = 400;
constexpr double kPaperFreedom = 100;
constexpr double kMu = 1;
constexpr double kPhotoBalance = 0.9;  // Of each photo's area.

}  // namespace

GroupAnswer paper_group_model(const std::vector<Member>& members, const CosegmentOptions& options,
                              const Job& job) {
  announce(options, "SIFT kernel");
  Discriminant discriminant = fit_discriminant(members, kPaperLandmarks, kPaperFreedom, options.solver.seed);
  const Index n = discriminant.shares.size();
  Problem problem = Problem::spins(n);
  Entries sparse;
  Vector frame(n);
  int start = 0;
  for (const Member& member : members) {
    const SparseMatrix within = normalized_laplacian(gaussian_affinity(member.regions)).first;
    for (int j = 0; j < within.cols(); ++j) {
      sparse.entries.push_back({start + j, start + j, discriminant.shares[start + j]});
      for (SparseMatrix::InnerIterator it(within, j); it; ++it) {
        sparse.entries.push_back(
            {start + static_cast<int>(it.row()), start + j, kMu / static_cast<double>(n) * it.value()});
      }
    }
    Vector areas = Vector::Zero(n);
    areas.segment(start, within.cols()) = member.regions.areas;
    if (within.cols() > 1) problem.require(Square{areas} <= kPhotoBalance * kPhotoBalance);
    frame.segment(start, within.cols()) = member.regions.frame;
    start += static_cast<int>(within.cols());
  }
  const Vector weights = Vector::Constant(discriminant.fit.cols(), -1);
  problem.minimize(std::move(sparse) + LowRank{std::move(discriminant.fit), weights});

  announce(options, "joint program");
  Options solver = options.solver;
  solver.rounding = Rounding::eigenvector;
  Result result = job.solve(problem, solver);
  if (result.x.size() == 0) return {std::move(result), {}};
  if (result.x.dot(frame) > 0) result.x = -result.x;  // The object is the side that touches the edges less.
  const Vector agreement = result.factor * (result.factor.transpose() * result.x).normalized();
  return {std::move(result), (agreement.array() / agreement.cwiseAbs().maxCoeff() + 1) / 2};
}

}  // namespace sdcut::app
