// Solving a Problem: an answer, and a bound on how far from the best it can be.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <sdcut/bindings.hpp>
#include <sdcut/problem.hpp>
#include <string_view>

namespace sdcut {

enum class Method {
  automatic,  ///< Presolve and flows; then the Burer-Monteiro method, with the dual to finish if needed.
  dual,       ///< The paper's quasi-Newton method on the regularised dual.
  spectral,   ///< Baseline: the lowest eigenvectors of the cost.
  lowrank,    ///< Baseline: the unregularised factor, from rank 2 upwards.
};

enum class Rounding {
  automatic,    ///< Assignment for a matching; else the leading eigenvector and random draws together.
  gaussian,     ///< Signs of random projections of the factor.
  median,       ///< Random projections, cut at the level that best meets the constraints.
  eigenvector,  ///< Signs of the relaxation's leading eigenvector.
  none,         ///< Solve the relaxation alone.
};

enum class Status {
  optimal,          ///< The bound proves that the answer is optimal.
  converged,        ///< The relaxation is solved to the tolerance.
  time_limit,       ///< Stopped early, like the next two. The bound holds all the same.
  iteration_limit,  ///< Also when rounding errors stop progress short of the tolerance.
  interrupted,
  infeasible,  ///< It is proved that no x meets the constraints.
  feasible,    ///< There is an answer and a bound, and the semidefinite relaxation was not needed for them.
  gap_limit,   ///< The answer is within Options::gap or Options::absolute_gap of the bound.
  node_limit,
  memory_limit,
};

/// What the bound rests on.
enum class Certificate {
  cholesky,    ///< A dense factorisation: a proof, rounding errors included.
  inertia,     ///< A sparse factorisation: a proof, rounding errors included.
  randomized,  ///< Lanczos from a random start, with a margin that fails with probability below 1e-10.
  gershgorin,  ///< Row sums: a proof, but a loose one.
  flow,  ///< A flow, or a packing of cycles, that fits within the costs: a proof, rounding errors included.
  enumeration,  ///< Every case that was left has been tried or ruled out: a proof.
};

enum class Stage { relax, certify, round, branch };

/// Values are in the problem's own units; those not yet known are NaN.
struct Progress {
  Stage stage = Stage::relax;
  int iterations = 0;
  double seconds = 0;
  double relaxation = 0;   ///< The relaxation's objective at the current point.
  double bound = 0;        ///< The best bound proved so far.
  double objective = 0;    ///< The best answer so far.
  double dual = 0;         ///< The regularised dual value in scaled units, while the dual method runs.
  std::int64_t nodes = 0;  ///< Of the search for a proof.
};

/// Where to start. A Result's fields of the same names fit, and each may be left empty.
struct WarmStart {
  Matrix factor{};
  Vector multipliers{};
  Vector x{};
};

/// A search of the caller's own. It gets the relaxation's factor, the best answer so far (empty if there is
/// none) and a function that says when to stop. What it returns is kept if it is feasible and better.
using Refiner =
    std::function<Vector(const Matrix& factor, const Vector& x, const std::function<bool()>& stop)>;

inline constexpr double kUsualOptimalityGap = 1e-6;

struct Options {
  Method method = Method::automatic;
  /// Stop when the bound is this close, relatively, to the relaxation's optimum.
  double tolerance = 1e-3;
  /// Hold the regularisation at this weight, in the paper's units; the tolerance then applies to the
  /// regularised problem. Without it, sigma is lowered until the tolerance is met.
  std::optional<double> sigma{};
  /// The factor's first rank, or the number of eigenvectors for Method::spectral; 0 chooses.
  int rank = 0;
  /// 0 chooses: 20,000, or as few as 100 for a very large problem that has no time limit.
  int max_iterations = 0;
  double time_limit = std::numeric_limits<double>::infinity();  ///< Seconds.

  Rounding rounding = Rounding::automatic;
  int draws = 64;
  bool local_search = true;
  /// The work spent on annealing a problem without constraints, as a multiple of the usual; 0 for none.
  double annealing = 1;
  Refiner refine{};
  /// An answer this close, relatively, to the bound counts as optimal. It does not apply to an objective
  /// whose values are whole: there, optimal means that nothing is better. With `exact`, this default stands
  /// for 0, so that only rounding error may be left.
  double optimality_gap = kUsualOptimalityGap;

  std::uint64_t seed = 0;
  int threads = 0;  ///< 0 for all cores. The answer does not depend on it.
  WarmStart start{};
  /// Called often, on the calling thread. Returning false stops the run as Status::interrupted.
  std::function<bool(const Progress&)> progress{};
  /// Stops the run when it turns true; a signal handler may set it.
  const std::atomic<bool>* interrupt = nullptr;
  /// Tightens the bound and branches, until the status is optimal or infeasible, or the run is stopped. It
  /// means nothing for a semidefinite problem, or without rounding.
  bool exact = false;
  /// A bound that the caller has proved by a flow of its own, and answers for. Steps that cannot improve on
  /// it are left out. If an answer proves it false, solve throws std::logic_error.
  std::optional<double> known_bound{};

  /// The run ends once the answer is this near the bound: relatively, or in the objective's units.
  double gap = 0, absolute_gap = 0;
  /// The search ends after so many nodes.
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  /// An answer may break a constraint by this much, and the bound holds for all such answers. A constraint of
  /// whole numbers is always exact. One whose coefficients' magnitudes add up to less than 1 gets that share
  /// of this.
  double feasibility_tolerance = 1e-6;
};

/// The regularised problem in the paper's units: the cost scaled to Frobenius norm 1, and minimised.
struct Regularized {
  double sigma = 0;
  double dual = 0;
  double objective = 0;  ///< <A, X>
  double norm = 0;       ///< ||X||
};

struct Timings {
  double relax = 0;
  double certify = 0;
  double round = 0;
  double branch = 0;
};

/// How good an answer is, and what it took. Values are in the problem's own units.
struct Summary {
  Status status = Status::converged;
  /// The answer's value; the relaxation's if nothing was rounded; NaN if no feasible answer was found.
  double objective = std::numeric_limits<double>::quiet_NaN();
  /// No feasible x does better than this. Infinite for an infeasible problem.
  double bound = 0;
  /// |objective - bound| over the larger magnitude; 0 for an optimum so near 0 that this would show only
  /// rounding.
  double gap = std::numeric_limits<double>::quiet_NaN();
  double relaxation = 0;  ///< The semidefinite relaxation's objective where it ended; NaN if it did not run.
  Certificate certificate = Certificate::gershgorin;
  int rank = 0;
  int iterations = 0;
  Regularized regularized;
  Timings seconds;
  std::int64_t nodes = 0;  ///< That the search for a proof has bounded.
};

struct Result : Summary {
  /// The answer; empty if no feasible one was found.
  Vector x;
  /// V of the relaxation's X = VV'. Row i is variable i. Linear terms, bits and matchings add a last row,
  /// which stands for the constant 1.
  Matrix factor;
  /// The dual's u, in an order and a scale that are good only for a warm start.
  Vector multipliers;
};

/// Throws std::invalid_argument for options that make no sense. How the run ended is in the status.
Result solve(const Problem& problem, const Options& options = {});

/// |a - b| over the larger magnitude, and 0 if they are equal.
double relative_gap(double a, double b);

/// What a bound that rests on both is said to rest on.
Certificate weaker(Certificate a, Certificate b);

std::string_view to_string(Status status);
std::string_view to_string(Certificate certificate);
std::string_view to_string(Stage stage);

}  // namespace sdcut

SDCUT_RELEASED_WITH(sdcut::Options, &sdcut::Options::method, &sdcut::Options::tolerance,
                    &sdcut::Options::sigma, &sdcut::Options::rank, &sdcut::Options::max_iterations,
                    &sdcut::Options::time_limit, &sdcut::Options::rounding, &sdcut::Options::draws,
                    &sdcut::Options::local_search, &sdcut::Options::annealing, &sdcut::Options::refine,
                    &sdcut::Options::optimality_gap, &sdcut::Options::seed, &sdcut::Options::threads,
                    &sdcut::Options::start, &sdcut::Options::progress, &sdcut::Options::interrupt,
                    &sdcut::Options::exact, &sdcut::Options::known_bound);
