#include <array>
#include <sdcut/solve.hpp>
#include <stdexcept>
#include <string>

#include "numeric/parallel.hpp"
#include "pipeline.hpp"
#include "problem/tolerance.hpp"
#include "sdp/relax.hpp"

namespace sdcut {
namespace detail {
namespace {

void check(const Options& options) {
  const auto expect = [](bool holds, const char* complaint) {
    if (!holds) throw std::invalid_argument(std::string("sdcut::Options: ") + complaint);
  };
  expect(options.tolerance > 0 && options.tolerance < 1, "the tolerance must lie between 0 and 1");
  expect(!options.sigma || (*options.sigma > 0 && std::isfinite(*options.sigma)), "sigma must be positive");
  expect(options.time_limit > 0, "the time limit must be positive");
  expect(options.max_iterations >= 0, "max_iterations must not be negative");
  expect(options.rank >= 0 && options.draws >= 0 && options.threads >= 0,
         "rank, draws and threads must not be negative");
  expect(options.annealing >= 0 && std::isfinite(options.annealing), "annealing must not be negative");
  expect(std::isfinite(options.known_bound.value_or(0)), "a known bound must be finite");
  expect(options.optimality_gap >= 0, "optimality_gap must not be negative");
  expect(options.gap >= 0 && options.absolute_gap >= 0 && std::isfinite(options.gap + options.absolute_gap),
         "gap and absolute_gap must not be negative");
  expect(options.node_limit >= 0, "node_limit must not be negative");
  expect(options.feasibility_tolerance >= 0 && options.feasibility_tolerance < 1,
         "the feasibility tolerance must be at least 0 and below 1");
}

/// The relaxation checks the rest, if it runs.
void check(const WarmStart& start, const Statement& statement) {
  if (start.x.size() > 0 && start.x.size() != statement.size)
    throw std::invalid_argument("sdcut::solve: a given x has the wrong size");
  const Index rows = statement.size + (statement.matching.optional ? statement.matching.sources : 0) +
                     (homogenized(statement) ? 1 : 0);
  if ((start.factor.size() > 0 && start.factor.rows() != rows) || !start.factor.allFinite() ||
      !start.multipliers.allFinite())
    throw std::invalid_argument("sdcut::solve: the warm start does not fit the problem");
}

}  // namespace
}  // namespace detail

Result solve(const Problem& problem, const Options& options) {
  detail::check(options);
  detail::check(options.start, problem.statement());
  const detail::Deadline deadline(options);
  const detail::ThreadScope threads(options.threads);
  const bool rounds =
      options.rounding != Rounding::none && problem.statement().domain != detail::Domain::semidefinite;
  Result result = rounds ? detail::Pipeline(detail::with_tolerance(problem, options.feasibility_tolerance),
                                            options, deadline)
                               .solve()
                         : detail::relax_and_round(
                               problem, options, deadline,
                               detail::OptimalityRule::of(options, detail::sense_of(problem.statement())));
  result.seconds.relax =
      deadline.seconds() - result.seconds.certify - result.seconds.round - result.seconds.branch;
  return result;
}

double relative_gap(double a, double b) {
  return a == b ? 0 : std::abs(a - b) / std::max(std::abs(a), std::abs(b));
}

Certificate weaker(Certificate a, Certificate b) {
  constexpr std::array kWeakness = {2, 3, 5, 4, 1, 0};
  return kWeakness.at(static_cast<std::size_t>(a)) >= kWeakness.at(static_cast<std::size_t>(b)) ? a : b;
}

std::string_view to_string(Status status) {
  constexpr std::array kNames = {"optimal",    "converged", "time_limit", "iteration_limit", "interrupted",
                                 "infeasible", "feasible",  "gap_limit",  "node_limit",      "memory_limit"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view to_string(Certificate certificate) {
  constexpr std::array kNames = {"cholesky", "inertia", "randomized", "gershgorin", "flow", "enumeration"};
  return kNames.at(static_cast<std::size_t>(certificate));
}

std::string_view to_string(Stage stage) {
  constexpr std::array kNames = {"relax", "certify", "round", "branch"};
  return kNames.at(static_cast<std::size_t>(stage));
}

}  // namespace sdcut
