// How an application calls the solver.
#pragma once

#include <sdcut/application.hpp>

#include "support/parallel.hpp"
#include "support/watch.hpp"

namespace sdcut::app {

using detail::for_ranges;
using detail::parallel_for;
using detail::Pieces;
using detail::Stopwatch;

/// One call of an application: its threads, and its time limit, which all its stages and programs share.
class Job {
 public:
  explicit Job(const Settings& settings) : settings_(settings), threads_(settings.solver.threads) {}

  /// Whether optional work should be skipped, because of the time limit or an interrupt.
  [[nodiscard]] bool hurried() const {
    return interrupted() || clock_.seconds() > settings_.solver.time_limit;
  }

  /// Solves within the time that is left.
  [[nodiscard]] Result solve(const Problem& problem, Options options) const {
    if (settings_.observe) settings_.observe(problem);
    return solve_unobserved(problem, std::move(options));
  }

  /// For a program that is one of many, on any thread.
  [[nodiscard]] Result solve_unobserved(const Problem& problem, Options options) const {
    options.time_limit = std::max(options.time_limit - clock_.seconds(), 1e-3);
    options.threads = 0;
    return sdcut::solve(problem, options);
  }

  /// Makes the status tell of a stop that came outside the solver.
  void mark_if_stopped(Summary& summary) const {
    if (summary.status != Status::infeasible && hurried())
      summary.status = interrupted() ? Status::interrupted : Status::time_limit;
  }

 private:
  [[nodiscard]] bool interrupted() const {
    return settings_.solver.interrupt != nullptr && settings_.solver.interrupt->load();
  }

  const Settings& settings_;
  detail::ThreadScope threads_;
  Stopwatch clock_;
};

/// diag(We) - W. For spins x, x'Lx is four times the weight of the cut.
SparseMatrix laplacian(const SparseMatrix& weights);

/// The symmetric matrix with each entry's value at both of its places. Repeats add up.
SparseMatrix symmetric_weights(const std::vector<Entry>& edges, Index size);

/// I - D^-1/2 W D^-1/2, and the square roots of the degrees D.
std::pair<SparseMatrix, Vector> normalized_laplacian(const SparseMatrix& weights);

/// x'Mx, stored dense where that is faster.
Expression quadratic_form(const SparseMatrix& matrix);

/// The lowest eigenvectors of a Laplacian that are orthogonal to its null vector, each of length 1.
Matrix lowest_modes(const SparseMatrix& laplacian, const Vector& null_vector, int count,
                    const Options& options);

bool all_integers(const SparseMatrix& matrix);

/// Throws std::invalid_argument unless the weights are square, symmetric and finite.
void check_graph(const Graph& graph);

}  // namespace sdcut::app
