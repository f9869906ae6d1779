#include "segmentation/paper/model.hpp"

#include "graphs/matrices.hpp"
#include "numeric/blocks.hpp"
#include "vision/masks/masks.hpp"
#include "vision/regions/affinity.hpp"

namespace sdcut::app {
namespace {

constexpr int kPaperSuperpixelSide = 15;
constexpr double kPaperPixels = 160'000;  // A Berkeley photo.
constexpr double kKappa = 0.5625;         // How firmly the marks hold.
constexpr int kMostHalvings = 4;
constexpr int kDraws = 256;
constexpr int kBiasedModes = 25;

Vector to_unit_range(const Vector& scores) {
  return (scores.array() - scores.minCoeff()) / std::max(scores.maxCoeff() - scores.minCoeff(), 1e-300);
}

/// The columns g of the three scribble constraints (g'x)^2 >= kappa, each with absolute sum 1.
Matrix spread_marks(const SparseMatrix& weights, const Vector& sides) {
  Matrix marks(sides.size(), 3);
  marks.col(0) = sides.cwiseMax(0) / sides.cwiseMax(0).sum();
  marks.col(1) = sides.cwiseMin(0) / sides.cwiseMin(0).sum();
  marks.col(2) = marks.col(0) - marks.col(1);
  const Vector degrees = (weights * Vector::Ones(sides.size())).cwiseMax(1e-300);
  const Matrix spread = weights * (degrees.cwiseInverse().asDiagonal() * marks);  // P't, with P = D^-1 W.
  return spread * spread.cwiseAbs().colwise().sum().cwiseMax(1e-300).cwiseInverse().asDiagonal();
}

struct PaperProgram {
  SparseMatrix weights;
  Matrix marks;
  double kappa;
  double imbalance;  ///< The largest |sum x|.

  [[nodiscard]] Problem problem() const {
    Problem problem = Problem::spins(marks.rows());
    problem.minimize(quadratic_form(weights / -4) + Constant{weights.sum() / 4});
    problem.require(Square{Vector::Ones(marks.rows())} <= imbalance * imbalance);
    for (const auto& spread : marks.colwise()) problem.require(Square{spread} >= kappa);
    return problem;
  }
};

/// The paper's rounding: the least cut among random draws that keep the marks, however lopsided it is.
/// Empty if there is none.
Vector least_draw(const PaperProgram& program, const Result& solved, std::uint64_t seed) {
  if (solved.status == Status::infeasible) return {};
  detail::Random random(seed, 3);
  const Matrix scores =
      detail::times<double>(solved.factor, detail::gaussian_block(solved.factor.cols(), kDraws, random));
  const Matrix draws = 2 * (scores.array() > 0).cast<double>() - 1;
  Vector best = solved.x;
  double most = best.size() > 0 ? best.dot(program.weights * best) : -std::numeric_limits<double>::infinity();
  for (const auto& x : draws.colwise()) {
    if ((program.marks.transpose() * x).cwiseAbs2().minCoeff() < program.kappa) continue;
    if (const double uncut = x.dot(program.weights * x); uncut > most) {
      most = uncut;
      best = x;
    }
  }
  return best;
}

RegionAnswer paper_model(const Regions& regions, const Vector& sides, const SegmentOptions& options,
                         const Job& job) {
  const SparseMatrix weights = gaussian_affinity(regions);
  const auto n = static_cast<double>(sides.size());
  PaperProgram program{weights, spread_marks(weights, sides), kKappa,
                       std::max(options.balance * n, std::fmod(n, 2))};
  Options plain = options.solver;
  plain.feasibility_tolerance = 0;
  plain.annealing = 0;  // The paper only rounds.
  Result result = job.solve(program.problem(), plain);
  if (const Vector draw = least_draw(program, result, options.solver.seed);
      draw.size() == 0 || draw.size() != result.x.size() || draw != result.x) {
    // The bound must hold for the answer, so it is proved again with the balance as loose as the draw's.
    program.imbalance = draw.size() == 0 ? n : std::max(program.imbalance, std::abs(draw.sum()));
    Options solver = plain;
    solver.start.x = draw;
    if (draw.size() > 0) solver.start.factor = result.factor;
    result = job.solve(program.problem(), solver);
  }
  // Marks of the two sides that lie close together cannot all hold as firmly as the paper asks.
  for (int halvings = 0; result.x.size() == 0 && halvings < kMostHalvings; ++halvings) {
    program.kappa /= 2;
    result = job.solve(program.problem(), plain);
  }
  if (result.x.size() == 0) return {std::move(result), {}};
  if (result.x.dot(sides.cwiseMax(0)) < 0) result.x = -result.x;
  const Vector scores = to_unit_range(result.factor * (result.factor.transpose() * result.x));
  return {std::move(result), scores};
}

RegionAnswer biased_normalized_cut(const Regions& regions, const Vector& sides, const SegmentOptions& options,
                                   const Job& job) {
  const SparseMatrix weights = gaussian_affinity(regions);
  const auto [matrix, roots] = normalized_laplacian(weights);
  const Matrix modes =
      lowest_modes(matrix, roots, static_cast<int>(std::clamp<Index>(regions.count() - 1, 1, kBiasedModes)),
                   options.solver);
  const Vector values = modes.cwiseProduct(matrix * modes).colwise().sum();
  // Each mode counts by its agreement with the marks, over its eigenvalue less gamma = -(the mean
  // eigenvalue).
  const Vector agreement = modes.transpose() * roots.cwiseProduct(sides.cwiseMax(0));
  const Vector scores = to_unit_range(
      (modes * Vector(agreement.array() / (values.array() + values.mean() + 1e-12))).cwiseQuotient(roots));

  // The threshold is the one with the least normalised cut.
  const SparseMatrix cuts = laplacian(weights) / 4;
  const Vector degrees = roots.cwiseAbs2();
  Vector best = sides.cwiseMax(0) * 2 - Vector::Ones(sides.size());
  double least = std::numeric_limits<double>::infinity();
  for (int step = 1; step < 40; ++step) {
    const Vector x = 2 * (scores.array() > step / 40.0).cast<double>() - 1;
    const double normalized = x.dot(cuts * x) / (std::pow(degrees.sum(), 2) - std::pow(degrees.dot(x), 2));
    if (normalized >= 0 && normalized < least) best = x;
    if (normalized >= 0) least = std::min(least, normalized);
  }

  // The baseline proves nothing itself, so the bound is the spectral one for a cut with these sizes.
  Problem problem = Problem::spins(regions.count());
  problem.minimize(Sparse{cuts}).require(Square{Vector::Ones(regions.count())} == std::pow(best.sum(), 2));
  Options solver = options.solver;
  solver.rounding = Rounding::none;
  Result result = job.solve(problem, solver);
  result.x = best;
  static_cast<Summary&>(result) =
      detail::with_answer(result, problem.evaluate(best), OptimalityRule::of(solver, Sense::minimize));
  return {std::move(result), scores};
}

}  // namespace

Segmentation segment_as_published(const Image& photo, const Image& marks, const SegmentOptions& options,
                                  const Job& job) {
  const WorkingImage image(photo, kPaperPixels);
  const cv::Mat1i anchors = shrink_marks(marks, image.lab.size());
  const Regions regions(image,
                        split_at_anchors(vlfeat_superpixels(image.lab, kPaperSuperpixelSide), anchors));
  const Vector sides = regions.marked_sides(anchors);
  if (sides.maxCoeff() < 1 || sides.minCoeff() > -1) throw std::invalid_argument(kTooClose);
  const RegionAnswer answer =
      (options.solver.method == Method::spectral ? biased_normalized_cut : paper_model)(regions, sides,
                                                                                        options, job);
  Segmentation found = describe(photo, regions, answer, options);
  if (answer.result.x.size() > 0)
    found.mask =
        to_mask(region_image(regions, answer.result.x.cwiseMax(0), {photo.width, photo.height}), marks);
  return found;
}

}  // namespace sdcut::app
