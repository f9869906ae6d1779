#include <numbers>
#include <sdcut/bisection.hpp>

#include "bisection/baselines.hpp"
#include "bisection/point_graph.hpp"
#include "bisection/refine.hpp"
#include "bisection/routing.hpp"
#include "graphs/matrices.hpp"
#include "job/job.hpp"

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
        solver_(options.solver) {
    if (!(options.effort >= 0 && std::isfinite(options.effort)))
      throw std::invalid_argument("the effort must not be negative");
    if (solver_.start.x.size() == 0) solver_.start.x = plan_.example;
    if (attracts_ && !solver_.known_bound) solver_.known_bound = 0;
  }

  Bisection run() {
    Result result = solver_.method == Method::spectral ? cut_spectrally()
                    : options_.model == Model::paper   ? cut_as_published()
                                                       : cut_by_default();
    if (result.x.size() == 0) result.x = plan_.example;
    if (plan_.balance.excess(-weights_.dot(result.x)) < plan_.balance.excess(weights_.dot(result.x)))
      result.x = -result.x;
    const bool same = measure_cut(edges_, result.x) <= result.objective;
    result.objective = measure_cut(edges_, result.x);
    if (attracts_) result.bound = std::max(result.bound, 0.0);
    const bool stepped =
        whole_ && ((same && result.status == Status::optimal) || result.objective - result.bound < 1);
    result.bound = stepped ? result.objective : std::min(result.bound, result.objective);
    result.gap = relative_gap(result.objective, result.bound);
    const bool proved = whole_ ? stepped : result.gap <= solver_.optimality_gap;
    if (result.status != Status::interrupted && (proved || result.status == Status::optimal))
      result.status = proved ? Status::optimal : Status::converged;
    if (!proved) job_.mark_if_stopped(result);
    Bisection bisection{
        std::vector<int>(weights_.size()), {}, result, plan_.asked.excess(weights_.dot(result.x)) == 0};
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

  Result cut_spectrally() {
    const Vector baseline = app::cut_at_balance(app::spectral_scores(graph_, options_.baseline, solver_),
                                                weights_, plan_.balance);
    Result result = job_.solve(problem(), solver_);
    if (plan_.balance.excess(weights_.dot(baseline)) == 0 && !solver_.exact) result.x = baseline;
    return result;
  }

  Result cut_as_published() {
    solver_.rounding = Rounding::median;
    return job_.solve(problem(), solver_);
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
    const double enough = whole_ ? cut - 1 + 1e-6 : cut * (1 - solver_.optimality_gap / 2);
    for (; work > 0 && routing.bound() < enough && !stop(); work -= kRoutingTurn) {
      routing.advance(std::min(work, kRoutingTurn), enough, [&] { return stop(); });
      solver_.known_bound = std::max(*solver_.known_bound, routing.bound());
      declined_ = solver_.progress &&
                  !solver_.progress({Stage::certify, 0, job_.seconds(), NAN, *solver_.known_bound, cut, NAN});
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
        if (routing.bound() == 0 || routing.bound() > (whole_ ? cut - 1 : cut * (1 - solver_.optimality_gap)))
          break;
        route(routing, 2 * kRoutingWork, cut);
      }
    }
    const bool routed = mesh && !solver_.exact && level.size() > kLargestRelaxedMesh &&
                        cut < kLeastRelaxedShare * edges_.sum() / 2;
    if (quick || routed || declined_ || (mesh && stop())) {
      if (options_.observe) options_.observe(problem());
      const Summary summary{declined_ ? Status::interrupted : Status::iteration_limit,
                            cut,
                            solver_.known_bound.value_or(edges_.coeffs().min(0).sum() * 0.5000001),
                            NAN,
                            NAN,
                            attracts_ ? Certificate::flow : Certificate::gershgorin,
                            0,
                            0,
                            {},
                            {}};
      return {summary, solver_.start.x, {}, {}};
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
    if (solver_.exact && attracts_ && !whole_ && !mesh) {
      // No relative gap ever closes at a cut of zero, so a search would not end.
      Options first = solver_;
      first.exact = false;
      Result result = job_.solve(problem(), first);
      if (offer(result.x) == 0 || result.status == Status::optimal || result.status == Status::interrupted)
        return result;
    }
    solver_.exact = solver_.exact && !(attracts_ && cut == 0);
    return job_.solve(problem(), solver_);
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
