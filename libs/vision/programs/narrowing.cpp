// The shared term -|F'x|^2 is concave, so a best x is also best once the term is replaced by its tangent at
// x. That tangent's slopes lie within known limits, and a minimum cut only grows with its preferences. The
// cuts at the two limits therefore enclose x. Each region that they agree on narrows the limits further.
#include "vision/programs/narrowing.hpp"

#include "numeric/spectrum.hpp"

namespace sdcut::app {
namespace {

constexpr int kMostNarrowings = 12;
// Widens the limits, so that a cut which is within this of the best, as rounding leaves it, still encloses x.
constexpr double kTieBreak = 1e-3;

}  // namespace

void narrow(Labeling& labeling, const Job& job, const Options& options) {
  const Points axes = labeling.shared.vectors * (-labeling.shared.weights).cwiseSqrt().asDiagonal();
  Options cutting;
  cutting.interrupt = options.interrupt;
  cutting.time_limit = options.time_limit;
  for (int round = 0; round < kMostNarrowings && !job.past_deadline(); ++round) {
    const Eigen::ArrayXd open = (labeling.fixed.array() == 0).cast<double>();
    const Points loose = open.matrix().asDiagonal() * axes;
    // |f' L'x| <= |Lf| |x|, for a region's row f of F and the open rows L.
    const Eigen::ArrayXd reach =
        (detail::times(axes, detail::cross(loose, loose)).cwiseProduct(axes).rowwise().sum().array().max(0) *
         open.sum())
            .sqrt();
    const Vector centre = detail::times(axes, detail::cross<double>(axes, labeling.fixed));
    std::array<Result, 2> cuts;
    parallel_for(2, [&](Index side) {
      Labeling tangent = labeling;
      tangent.shared = {};
      // A preference p costs -px/2, and the tangent is -2(FF'x)x.
      tangent.preferences += 4 * (centre + (side == 0 ? -1 : 1) * Vector(reach + kTieBreak));
      cuts.at(side) = solve_labeling(tangent, job, cutting, Observed::no);
    });
    if (!std::ranges::all_of(cuts, [](const Result& cut) { return cut.objective - cut.bound < kTieBreak; }))
      return;
    labeling.fixed = (cuts[0].x.array() == cuts[1].x.array()).select(cuts[0].x, labeling.fixed);
    if (const double left = (labeling.fixed.array() == 0).cast<double>().sum();
        left == 0 || left > 0.97 * open.sum())
      return;
  }
}

}  // namespace sdcut::app
