#include <numbers>
#include <sdcut/bisection.hpp>

#include "bisection/baselines.hpp"
#include "bisection/point_graph.hpp"
#include "bisection/refine.hpp"
#include "bisection/routing.hpp"
#include "graphs/matrices.hpp"
#include "job/job.hpp"
#include "numeric/epsilon.hpp"

namespace sdcut {
namespace {

// In vertices.
constexpr int kAlwaysRouted = 16;
constexpr int kAlwaysRelaxed = 200;
constexpr int kLargestRefinedByFactor = 1000;
constexpr int kLargestSearched = 1300;
constexpr double kMeshShare =
    0.06;  // A graph counts as a mesh if a quick cut takes less than this of its edges.

// The work of routing: as a rule, and for each unit of the graph's size at least and at most.
constexpr double kRoutingWork = 1.8e9;
constexpr double kLeastSourceWork = 6e3;
constexpr double kMostSourceWork = 2.5e5;
constexpr double kWorkForEachCutVertex = 400;
constexpr double kMostRoutingOvertime = 6;  // Proving the relaxation of a 3-D mesh would take longer still.
constexpr double kLeastRelaxedShare =
    0.01;  // Of the edges. The relaxation says almost nothing of a smaller cut.
constexpr int kLargestRelaxedMesh = 50'000;
constexpr double kRoutingTurn = 1e9;
constexpr int kExactTurns = 12;

/// A graph may be unsymmetric by rounding, but the routing needs each arc's reverse.
SparseMatrix symmetric_part(const SparseMatrix& weights) {
  return ((weights + SparseMatrix(weights.transpose())) / 2).pruned();
}

/// The weight of the cut. The paper writes it with -W, which is the Laplacian less a constant.
Expression cut_weight(const SparseMatrix& edges, Model model) {
  if (model == Model::paper) return app::quadratic_form(edges / -4) + Constant{edges.sum() / 4};
  return app::quadratic_form(app::laplacian(edges) / 4);
}

double measure_cut(const SparseMatrix& edges, const Vector& x) {
  double cut = 0;
  for (Index j = 0; j < edges.outerSize(); ++j) {
    for (SparseMatrix::InnerIterator it(edges, j); it; ++it)
      cut += it.row() < j && x[it.row()] != x[j] ? it.value() : 0;
  }
  return cut;
}

/// The vertices around a circle, in the order of a sweep: a point of the relaxation whose value is low on a
/// mesh.
Matrix circle_factor(const app::Level& graph) {
  Index far = 0;
  app::sweep_order(graph, 0).maxCoeff(&far);
  const Vector angles =
      app::sweep_order(graph, static_cast<int>(far)) * (2 * std::numbers::pi / graph.size());
  Matrix factor(graph.size(), 2);
  factor << angles.array().cos(), angles.array().sin();
  return factor;
}

app::OptimalityRule rule_for_cuts(const SparseMatrix& edges, bool whole, const Options& options) {
  auto rule = app::OptimalityRule::of(options, app::Sense::minimize);
  rule.step = whole ? 1 : 0;
  // A cut is a plain sum of some of the edges, whose error grows with the root of their number.
  rule.rounding_allowance = whole
                                ? 0
                                : detail::kEpsilon * (16 + std::sqrt(static_cast<double>(edges.nonZeros()))) *
                                      edges.coeffs().abs().sum();
  return rule;
}

class Bisector {
 public:
  Bisector(const Graph& graph, const BisectOptions& options)
      : graph_(graph),
        options_(options),
        job_(options),
        edges_(symmetric_part(graph.weights)),
        weights_(graph.vertex_weights.size() > 0 ? graph.vertex_weights : Vector::Ones(edges_.rows())),
        plan_(app::plan_balance(weights_, options)),
        whole_(app::all_integers(edges_)),
        attracts_((edges_.coeffs() >= 0).all()),
        solver_(options.solver),
        proof_(rule_for_cuts(edges_, whole_, solver_)) {
    if (!(options.effort >= 0 && std::isfinite(options.effort)))
      throw std::invalid_argument("the effort must not be negative");
    solver_.feasibility_tolerance = 0;  // The plan has allowed for rounding.
    if (solver_.start.x.size() == 0) solver_.start.x = plan_.example;
    if (solver_.known_bound) proof_.offer_bound(*solver_.known_bound, Certificate::flow);
    // No cut is lighter than the negative edges, each of which the matrix has twice.
    proof_.offer_bound(attracts_ ? 0 : edges_.coeffs().min(0).sum() / 2 - proof_.rule().rounding_allowance,
                       attracts_ ? Certificate::flow : Certificate::gershgorin);
  }

  Bisection run() {
    Result result = solver_.method == Method::spectral ? cut_spectrally()
                    : options_.model == Model::paper   ? cut_as_published()
                                                       : cut_by_default();
    if (result.x.size() == 0) result.x = plan_.example;
    if (plan_.balance.excess(-weights_.dot(result.x)) < plan_.balance.excess(weights_.dot(result.x)))
      result.x = -result.x;
    proof_.offer_answer(result.x, measure_cut(edges_, result.x));
    Summary summary = proof_.summary(result);
    if (!proof_.is_closed()) job_.mark_if_stopped(summary);
    Bisection bisection{
        std::vector<int>(weights_.size()), {}, summary, plan_.asked.excess(weights_.dot(result.x)) == 0};
    for (Index i = 0; i < weights_.size(); ++i) {
      bisection.labels[i] = result.x[i] > 0 ? 1 : 0;
      bisection.weights.at(bisection.labels[i]) += weights_[i];
    }
    return bisection;
  }

 private:
  [[nodiscard]] Problem problem() const {
    Problem problem = Problem::spins(edges_.rows());
    problem.minimize(cut_weight(edges_, options_.model));
    app::require_balance(problem, weights_, plan_.balance);
    return whole_ ? problem.declare_integer_objective() : problem;
  }

  /// Tells the solver of the bound so far, and the proof of the solver's.
  Result solve() {
    if (attracts_ || solver_.known_bound) solver_.known_bound = proof_.bound();
    Result result = job_.solve(problem(), solver_);
    proof_.offer_bound_of(result);
    return result;
  }

  Result cut_spectrally() {
    const Vector baseline = app::cut_at_balance(app::spectral_scores(graph_, options_.baseline, solver_),
                                                weights_, plan_.balance);
    Result result = solve();
    if (plan_.balance.excess(weights_.dot(baseline)) == 0 && !solver_.exact) result.x = baseline;
    return result;
  }

  Result cut_as_published() {
    solver_.rounding = Rounding::median;
    return solve();
  }

  /// Keeps the cut as the start if it is the best so far. Returns the start's weight.
  double offer(const Vector& x) {
    const auto weight = [&](const Vector& own) {
      return own.size() == weights_.size() && plan_.balance.excess(weights_.dot(own)) == 0
                 ? measure_cut(edges_, own)
                 : INFINITY;
    };
    if (weight(x) < weight(solver_.start.x)) solver_.start.x = x;
    if (std::isinf(weight(solver_.start.x))) solver_.start.x = plan_.example;
    return measure_cut(edges_, solver_.start.x);
  }

  /// A single round, where the relaxation would give the better bound for the time.
  [[nodiscard]] double routing_work(const app::Level& roads, double cut, bool mesh) const {
    const auto size = roads.size() + static_cast<double>(roads.arcs.size()) / 12;
    const double usual =
        options_.effort * std::clamp(kRoutingWork, kLeastSourceWork * size, kMostSourceWork * size);
    if (cut < kLeastRelaxedShare * edges_.sum() / 2) return usual;
    // Each source loads its own edges heavily, so there must be many for every vertex that the cut is worth.
    const double needed = kWorkForEachCutVertex * size * cut * roads.size() / edges_.sum();
    return needed < (mesh ? kMostRoutingOvertime : 1) * usual ? std::max(usual, needed) : 1;
  }

  /// Routes in turns, between which the caller hears of the progress.
  void route(app::Routing& routing, double work, double cut) {
    const double enough = proof_.rule().cutoff(cut) + (whole_ ? 1e-6 : 0);  // The routing only nears its aim.
    for (; work > 0 && routing.bound() < enough && !stop(); work -= kRoutingTurn) {
      routing.advance(std::min(work, kRoutingTurn), enough, [&] { return stop(); });
      proof_.offer_bound(routing.bound(), Certificate::flow);
      declined_ = solver_.progress &&
                  !solver_.progress({Stage::certify, 0, job_.seconds(), NAN, proof_.bound(), cut, NAN});
    }
  }

  /// On a mesh the relaxation's bound is a small part of the flows', and its factor gives no better cuts.
  Result cut_by_default() {
    const app::Level level = app::Level::of(edges_, weights_);
    const auto stopped = [&] { return stop(); };
    const bool usual = solver_.method == Method::automatic && !solver_.sigma;
    const bool quick = usual && options_.effort == 0 && !solver_.exact && level.size() > kAlwaysRelaxed;
    double cut =
        offer(usual ? app::refine_cut(level, plan_.balance, {}, 0, solver_.seed, stopped) : Vector());
    const bool mesh =
        usual && level.size() > kLargestRefinedByFactor && attracts_ && cut < kMeshShare * edges_.sum() / 2;
    if (mesh && !quick)
      cut = offer(app::refine_cut(level, plan_.balance, {}, options_.effort, solver_.seed + 1, stopped));
    if (usual && attracts_ && level.size() > kAlwaysRouted &&
        (mesh || quick || cut < 2 * kMeshShare * edges_.sum() / 2)) {
      app::Routing routing(level, plan_.balance, solver_.seed);
      route(routing, quick ? 1 : routing_work(routing.graph(), cut, mesh), cut);
      // Nothing else would raise the bound of a large mesh as fast, so the flows keep most of a time limit.
      for (int turn = 0; solver_.exact && level.size() > kLargestSearched && !stop() &&
                         (turn < kExactTurns || std::isfinite(solver_.time_limit));
           ++turn) {
        if (turn % 4 == 3)
          cut = offer(app::refine_cut(level, plan_.balance, {}, 1, solver_.seed + turn, stopped));
        if (routing.bound() == 0 || proof_.bound() >= proof_.rule().cutoff(cut)) break;
        route(routing, 2 * kRoutingWork, cut);
      }
    }
    const bool routed = mesh && !solver_.exact && level.size() > kLargestRelaxedMesh &&
                        cut < kLeastRelaxedShare * edges_.sum() / 2;
    if (quick || routed || declined_ || (mesh && stop())) {
      if (options_.observe) options_.observe(problem());
      Result unrelaxed;
      unrelaxed.status = declined_ ? Status::interrupted : Status::feasible;
      unrelaxed.relaxation = NAN;
      unrelaxed.x = solver_.start.x;
      return unrelaxed;
    }
    if (solver_.rank == 0 && solver_.method == Method::automatic)
      solver_.rank = mesh ? 8 : 16;  // Meshes need about 3.
    if (mesh && solver_.start.factor.size() == 0) solver_.start.factor = circle_factor(level);
    solver_.draws = mesh ? 0 : 3;
    solver_.local_search = false;
    if (!mesh) {
      solver_.refine = [&](const Matrix& factor, const Vector& /*x*/, const std::function<bool()>& stop) {
        return app::refine_cut(level, plan_.balance, factor, options_.effort, solver_.seed, stop);
      };
    }
    return solve();
  }

  [[nodiscard]] bool stop() const { return declined_ || job_.past_deadline(); }

  const Graph& graph_;
  const BisectOptions& options_;
  const app::Job job_;
  const SparseMatrix edges_;
  const Vector weights_;
  const app::BalancePlan plan_;
  const bool whole_, attracts_;
  Options solver_;
  app::Proof proof_;
  bool declined_ = false;  // By the progress callback.
};

}  // namespace

Bisection bisect(const Graph& graph, const BisectOptions& options) {
  app::check_graph(graph);
  return Bisector(graph, options).run();
}

Bisection bisect(const Points& points, const BisectOptions& options) {
  const app::Job job(options);
  const Graph graph = app::point_graph(points, options);
  BisectOptions later = options;
  later.solver.time_limit = job.time_left();
  return bisect(graph, later);
}

}  // namespace sdcut
