#include "cosegmentation/fast/models.hpp"
#include "graphs/matrices.hpp"
#include "numeric/spectrum.hpp"
#include "vision/regions/affinity.hpp"

namespace sdcut::app {
namespace {

constexpr Index kPaperLandmarks = 400;
constexpr double kPaperFreedom = 100;
constexpr double kMu = 1;
constexpr double kPhotoBalance = 0.9;  // Of each photo's area.

/// X's leading eigenvector says only that each photo is as lopsided as its balance allows. The scores are the
/// leading one of what is left when each photo's mean is taken out.
Vector centred_scores(const std::vector<Member>& members, Points factor) {
  Index start = 0;
  for (const Member& member : members) {
    auto rows = factor.middleRows(start, member.regions.count());
    rows.rowwise() -= Eigen::RowVectorXd(detail::cross<double>(member.regions.areas, rows));
    start += rows.rows();
  }
  return detail::times<double>(factor,
                               detail::eigenpairs(detail::cross(factor, factor)).vectors.rightCols(1));
}

bool is_balanced(const std::vector<Member>& members, const Vector& x) {
  Index start = 0;
  for (const Member& member : members) {
    const Vector& areas = member.regions.areas;
    if (areas.size() > 1 && std::abs(areas.dot(x.segment(start, areas.size()))) > kPhotoBalance) return false;
    start += areas.size();
  }
  return true;
}

/// The program is blind to which side is the object, and nearly so to turning one photo round. So the sides
/// are named for the whole group: its object has the colours of the sides that touch the edges less, and each
/// photo's is the side that looks like that. Returns 1 for each region whose photo has it right, and -1 for
/// the rest.
Vector orientations(const std::vector<Member>& members, const Vector& x) {
  Points contrasts(members.size(), members[0].regions.histograms.rows());
  Vector signs(members.size());
  for (Index m = 0, start = 0; m < signs.size(); start += members[m++].regions.count()) {
    const Regions& regions = members[m].regions;
    const Vector own = x.segment(start, regions.count());
    const auto colors = [&](double side) {
      const Vector areas = regions.areas.cwiseProduct((side * own).cwiseMax(0));
      return Vector((regions.histograms * areas / (areas.sum() + 1e-12)).cwiseSqrt());
    };
    signs[m] = own.dot(regions.frame) > 0 ? -1 : 1;
    contrasts.row(m) = signs[m] * (colors(1) - colors(-1));
  }
  const Eigen::RowVectorXd group = contrasts.colwise().sum();
  Vector all(x.size());
  for (Index m = 0, start = 0; m < signs.size(); start += members[m++].regions.count())
    all.segment(start, members[m].regions.count())
        .setConstant(contrasts.row(m).dot(group - contrasts.row(m)) < 0 ? -signs[m] : signs[m]);
  return all;
}

}  // namespace

GroupAnswer paper_group_model(const std::vector<Member>& members, const CosegmentOptions& options,
                              const Job& job) {
  announce(options, "SIFT kernel");
  Discriminant discriminant =
      fit_discriminant(members, kPaperLandmarks, kPaperFreedom, options.solver.seed, job);
  // Without its only joint term, the model has no answer to give.
  if (job.past_deadline()) return standard_group_model(members, options, fitted_group_weights(), job);
  const Index n = discriminant.shares.size();
  Problem problem = Problem::spins(n);
  Entries sparse;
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
    start += static_cast<int>(within.cols());
  }
  const Vector weights = Vector::Constant(discriminant.fit.cols(), -1);
  problem.minimize(std::move(sparse) + LowRank{std::move(discriminant.fit), weights});

  announce(options, "joint program");
  Options solver = options.solver;
  solver.rounding = Rounding::eigenvector;
  solver.feasibility_tolerance = 0;
  Result result = job.solve(problem, solver);
  if (result.x.size() == 0) return {std::move(result), {}};
  Vector scores = centred_scores(members, result.factor);
  if (const Vector x = 2 * (scores.array() > 0).cast<double>() - 1; is_balanced(members, x)) result.x = x;
  if (scores.dot(result.x) < 0) scores = -scores;
  const Vector signs = orientations(members, result.x);
  scores.array() *= signs.array();
  result.x.array() *= signs.array();
  static_cast<Summary&>(result) =
      detail::with_answer(result, problem.evaluate(result.x), OptimalityRule::of(solver, Sense::minimize));
  return {std::move(result), (scores.array() / std::max(scores.cwiseAbs().maxCoeff(), 1e-300) + 1) / 2};
}

}  // namespace sdcut::app
